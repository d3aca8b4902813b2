use std::net::TcpListener;

use super::*;

fn download(server: &Server, max: usize, patience: Duration, files: &[String]) -> Vec<Report> {
    let urls = files.iter().map(|file| server.url(file)).collect();
    let reports = Client::new(max, patience).download_all(urls).all_values();
    reports.wait_timeout(Duration::from_secs(120)).expect("the downloads hung").unwrap()
}

/// The exit code, the output and the errors.
fn command(arguments: &[&str]) -> (ExitCode, String, String) {
    let arguments = Vec::from_iter(arguments.iter().map(ToString::to_string));
    let (sender, ended) = mpsc::channel();
    std::thread::spawn(move || {
        let (mut out, mut errors) = (Vec::new(), Vec::new());
        let code = run(arguments, &mut out, &mut errors).unwrap();
        sender.send((code, String::from_utf8(out).unwrap(), String::from_utf8(errors).unwrap()))
    });
    ended.recv_timeout(Duration::from_secs(120)).expect("the command hung")
}

#[test]
fn the_server_sees_the_limit_reached_and_never_passed() {
    for max in [1, 6] {
        let server = Server::start().unwrap();
        let crowd = (0..max).map(|n| format!("crowd/{max}/{n}"));
        let files = Vec::from_iter(crowd.chain((0..20).map(|n| format!("slow/10/{n}"))));
        let reports = download(&server, max, PATIENCE, &files);
        assert_eq!(reports.iter().filter(|report| report.result.is_ok()).count(), files.len());
        assert_eq!(server.most_at_once(), max);
    }
}

#[test]
fn flaky_and_stalling_files_are_retried_within_the_limit() {
    let server = Server::start().unwrap();
    let files = ["stalls/a", "flaky/b"].map(String::from);
    let reports = download(&server, 1, Duration::from_secs(2), &files);
    let outcomes = reports.iter().map(|report| (report.attempts.len(), report.result.is_ok()));
    assert_eq!(Vec::from_iter(outcomes), [(2, true); 2]);
    assert_eq!(server.most_at_once(), 1);
}

#[test]
fn failures_get_a_line_each_and_the_other_results_are_kept() {
    let server = Server::start().unwrap();
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let (good, missing) = (server.url("slow/1/good"), server.url("missing"));
    let dead = format!("http://{closed}/dead");
    let (code, out, errors) = command(&["not a url", &dead, &missing, &good]);
    for url in ["not a url", &dead, &missing] {
        assert!(out.contains(&format!("FAILED  {url}: ")), "{out}");
    }
    assert!(out.contains(&format!("ok      {good}: 16384 bytes")), "{out}");
    assert_eq!((code, &*errors), (ExitCode::from(1), "error: 3 of 4 downloads failed\n"));
}

#[test]
fn a_failed_tls_handshake_gets_a_line_too() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://{}/file", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().take(3).for_each(drop));
    let (code, out, _) = command(&[&url]);
    assert!(out.starts_with(&format!("FAILED  {url}: ")), "{out}");
    assert_eq!(code, ExitCode::from(1));
}

#[test]
fn a_bad_limit_gets_the_usage() {
    for arguments in [&["--max"][..], &["--max", "0"], &["--max", "-1"], &["--max=six"], &["-x"]] {
        let (code, out, errors) = command(arguments);
        assert_eq!((code, &*out), (ExitCode::from(2), ""));
        assert!(errors.starts_with("error: ") && errors.contains(USAGE), "{errors}");
    }
}

#[test]
fn the_demonstration_draws_every_file_for_both_limits() {
    let (code, out, _) = command(&[]);
    assert_eq!(code, ExitCode::from(0), "{out}");
    assert!(out.contains("max(1)") && out.contains("max(6)"), "{out}");
    assert_eq!(out.lines().filter(|line| line.ends_with('|')).count(), 2 * DEMO_FILES.len());
}
