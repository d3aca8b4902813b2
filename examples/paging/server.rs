//! Serves `/rivers/N`, which is page `N` of a list, and `/broken/N`, which fails at page 3.

use std::io;
use std::net::SocketAddr;
use std::sync::mpsc;

use crate::http::{self, Request};

const PAGES: [&str; 4] =
    ["Amazon\nCongo\nDanube", "Ganges\nLena\nMekong", "Niger\nNile\nRhine", "Volga"];

pub struct Server {
    address: SocketAddr,
    log: mpsc::Receiver<String>,
}

impl Server {
    pub fn start() -> io::Result<Self> {
        let (sender, log) = mpsc::channel();
        let address = http::serve(move |request| {
            _ = sender.send(format!("GET {}", request.path));
            answer(request)
        })?;
        Ok(Self { address, log })
    }

    /// The URL of the first page of `list`.
    pub fn url(&self, list: &str) -> String {
        format!("http://{}/{list}/1", self.address)
    }

    /// The requests that have come since this was last called.
    pub fn take_log(&self) -> Vec<String> {
        self.log.try_iter().collect()
    }
}

fn answer(request: Request) -> io::Result<()> {
    let (list, number) = request.path.rsplit_once('/').unwrap_or_default();
    match (list, number.parse::<usize>()) {
        ("/broken", Ok(3)) => request.respond("500 Internal Server Error", &[], b""),
        ("/rivers" | "/broken", Ok(number)) if (1..=PAGES.len()).contains(&number) => {
            let next = format!("http://{}{list}/{}", request.stream().local_addr()?, number + 1);
            let headers = (number < PAGES.len()).then_some(("Next-Page", next));
            request.respond("200 OK", headers.as_slice(), PAGES[number - 1].as_bytes())
        }
        _ => request.respond("404 Not Found", &[], b""),
    }
}
