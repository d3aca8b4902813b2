//! Just enough of an HTTP server for the examples to talk to themselves on loopback.

#![allow(dead_code, reason = "each example uses a part")]

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

/// A request whose head has been read. Dropping it hangs up.
pub struct Request {
    pub path: String,
    /// The length that the client announced for the body.
    pub length: u64,
    connection: BufReader<TcpStream>,
}

/// Calls `handle` with each request, on a thread of its own, until the program ends.
pub fn serve(
    handle: impl Fn(Request) -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let (address, handle) = (listener.local_addr()?, Arc::new(handle));
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let handle = handle.clone();
            thread::spawn(move || handle(Request::read(stream)?));
        }
    });
    Ok(address)
}

/// A client for such a server. A proxy named in the environment could not reach it.
pub fn agent() -> ureq::Agent {
    let patience = Some(Duration::from_secs(60));
    ureq::Agent::config_builder().proxy(None).timeout_global(patience).build().into()
}

impl Request {
    fn read(stream: TcpStream) -> io::Result<Self> {
        let mut connection = BufReader::new(stream);
        let lines = connection.by_ref().lines();
        let head = lines.take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
        let head = head.collect::<io::Result<Vec<_>>>()?;

        let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
        let length = (head.iter().filter_map(|line| line.split_once(':')))
            .find(|(name, _)| name.eq_ignore_ascii_case("content-length"))
            .and_then(|(_, value)| value.trim().parse().ok());
        Ok(Self { path: path.to_owned(), length: length.unwrap_or(0), connection })
    }

    pub fn stream(&self) -> &TcpStream {
        self.connection.get_ref()
    }

    /// Reads up to `limit` bytes of the body, and returns how many came.
    pub fn skip_body(&mut self, limit: u64) -> io::Result<u64> {
        io::copy(&mut self.connection.by_ref().take(limit.min(self.length)), &mut io::sink())
    }

    pub fn respond(self, status: &str, headers: &[(&str, String)], body: &[u8]) -> io::Result<()> {
        let mut head = format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\n", body.len());
        head.extend(headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        head.push_str("Connection: close\r\n\r\n");
        self.stream().write_all(&[head.as_bytes(), body].concat())
    }
}
