//! A server that takes uploads, and behaves as their paths say.
//!
//! | Path | Answer |
//! |---|---|
//! | `flaky` | hangs up halfway through the first upload |
//! | `down` | 503 |
//! | `forbidden` | 403 |
//! | any other | a receipt |

use std::io;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

use crate::http;

pub struct Server {
    address: SocketAddr,
    /// How many bytes of each upload were read. It is told before the client is answered.
    pub received: mpsc::Receiver<u64>,
}

impl Server {
    pub fn start() -> io::Result<Self> {
        let (sender, received) = mpsc::channel();
        let has_hung_up = AtomicBool::new(false);
        let address = http::serve(move |mut request| {
            let hangs_up = request.path == "/flaky" && !has_hung_up.swap(true, Ordering::Relaxed);
            let count = request.skip_body(request.length / if hangs_up { 2 } else { 1 })?;
            _ = sender.send(count);
            match request.path.as_str() {
                _ if count < request.length => Ok(()),
                "/down" => request.respond("503 Service Unavailable", &[], b""),
                "/forbidden" => request.respond("403 Forbidden", &[], b""),
                _ => request.respond("200 OK", &[], format!("stored {count} bytes").as_bytes()),
            }
        })?;
        Ok(Self { address, received })
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}/{path}", self.address)
    }
}
