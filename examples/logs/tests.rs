use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use super::*;
use crate::reader::Reader;

const DEADLINE: Duration = Duration::from_secs(120);

/// Lets a closure stand in for a file.
struct Io<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for Io<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0(buffer)
    }
}

impl<F: FnMut(&[u8]) -> io::Result<()>> Write for Io<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn status_of<R: Read + Send + 'static>(
    input: impl FnOnce(Arc<Reader>) -> R,
    report: Report<impl Write + Send + 'static>,
) -> u8 {
    let ((reader, lines), (sender, ended)) = (reader::new(), mpsc::channel());
    reader.clone().start(input(reader));
    thread::spawn(move || sender.send(status(&count(lines, report))));
    ended.recv_timeout(DEADLINE).expect("the example hung")
}

/// The exit status, and the lines of both outputs.
fn outcome<R: Read + Send + 'static>(input: impl FnOnce(Arc<Reader>) -> R) -> (u8, Vec<String>) {
    let text = Arc::new(Mutex::new(Vec::new()));
    let [out, complaints] = [text.clone(), text.clone()]
        .map(|text| Io(move |bytes: &[u8]| text.lock().unwrap().write_all(bytes)));
    let status = status_of(input, Report::new(out, complaints));
    let text = String::from_utf8(text.lock().unwrap().clone()).unwrap();
    (status, text.lines().map(String::from).collect())
}

const TOTAL: &str = "total: 5010 lines, ERROR 501, INFO 3507, WARN 1002";

#[test]
fn every_line_is_in_one_batch() {
    let (status, mut lines) = outcome(|_| Sample::new(5010));
    assert_eq!((status, lines.pop().unwrap().as_str()), (0, TOTAL));
    let size = |line: &String| line.split(' ').nth(2).unwrap().parse::<usize>().unwrap();
    assert!(lines.iter().all(|line| size(line) <= BATCH));
    assert_eq!(lines.iter().map(size).sum::<usize>(), 5010);
}

#[test]
fn what_was_read_before_an_error_is_written() {
    let broken = Io(|_: &mut [u8]| Err(io::Error::other("the disk has gone")));
    let (status, lines) = outcome(|_| Sample::new(5010).chain(broken));
    assert_eq!((status, lines.last().unwrap().as_str()), (1, TOTAL));
}

#[test]
fn what_was_read_before_an_interrupt_is_written_while_the_read_blocks() {
    let (_open, silence) = mpsc::channel::<()>();
    let (status, lines) = outcome(|reader| {
        let blocked = Io(move |_: &mut [u8]| {
            reader.interrupt();
            Ok(silence.iter().count())
        });
        Sample::new(5009).chain(&b"INFO half a li"[..]).chain(blocked)
    });
    assert_eq!((status, lines.last().unwrap().as_str()), (130, TOTAL));
}

#[test]
fn a_line_that_is_not_utf8_is_reported_and_the_rest_go_on() {
    let (status, lines) = outcome(|_| &b"INFO a\n\xff\nwhat\n[WARN] b"[..]);
    assert!(lines.iter().any(|line| line.starts_with("logs: line 2 is not UTF-8")), "{lines:?}");
    let total = "total: 4 lines, INFO 1, OTHER 1, UNREADABLE 1, WARN 1";
    assert_eq!((status, lines.last().unwrap().as_str()), (0, total));
}

#[test]
fn an_error_in_writing_stops_an_endless_log() {
    let full = Io(|_: &[u8]| Err(io::Error::other("the disk is full")));
    assert_eq!(status_of(|_| Sample::new(usize::MAX), Report::new(full, io::sink())), 1);
}

#[test]
fn reading_stays_close_to_a_slow_writer() {
    let [read, most] = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
    let (mut sample, counter) = (Sample::new(100_000), read.clone());
    let input = Io(move |buffer: &mut [u8]| {
        let len = sample.read(buffer)?;
        counter.fetch_add(buffer[..len].iter().filter(|byte| **byte == b'\n').count(), SeqCst);
        Ok(len)
    });
    let (mut batches, lead) = (0, most.clone());
    let slow = Io(move |bytes: &[u8]| {
        if bytes == b"\n" {
            batches += 1;
            lead.fetch_max(read.load(SeqCst).saturating_sub(batches * BATCH), SeqCst);
            thread::sleep(Duration::from_millis(20));
        }
        Ok(())
    });
    assert_eq!(status_of(|_| input, Report::new(slow, io::sink())), 0);
    assert!(most.load(SeqCst) < 30 * BATCH, "{most:?}");
}
