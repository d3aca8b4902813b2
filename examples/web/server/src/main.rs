//! Serves the page and its searches on loopback: `server <the page's .wasm> [port]`.

mod search;

use std::error::Error;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, thread};

use wasm_bindgen_cli_support::Bindgen;

use search::{Outcome, Searches};

const TEXT: &str = "text/plain; charset=utf-8";
const MAX_HEAD: u64 = 64 * 1024;

struct Site {
    script: String,
    module: Vec<u8>,
    searches: Searches,
}

fn main() -> ExitCode {
    let Err(error) = serve() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn serve() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args().skip(1);
    let wasm = arguments.next().ok_or("usage: server <the page's .wasm> [port]")?;
    let port = arguments.next().map_or(Ok(8080), |port| port.parse());
    let port: u16 = port.map_err(|_| "the port must be a number up to 65535")?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .map_err(|error| format!("port {port}: {error}. Name another, or 0 for any"))?;

    // What the `wasm-bindgen` command does, with no need to install it.
    let mut bindgen = Bindgen::new();
    bindgen.input_path(wasm).out_name("page").web(true)?.omit_default_module_path(false);
    let mut output = bindgen.generate_output()?;
    let (script, module) = (output.js().to_owned(), output.wasm_mut().emit_wasm());
    let site = &Site { script, module, searches: Searches::default() };

    println!("Serving http://{}/", listener.local_addr()?);
    thread::scope(|scope| {
        for client in listener.incoming().flatten() {
            scope.spawn(move || site.answer(&client));
        }
    });
    Ok(())
}

impl Site {
    fn answer(&self, client: &TcpStream) -> io::Result<()> {
        let target = read_target(client)?;
        let (path, parameters) = target.split_once('?').unwrap_or((&target, ""));
        let ok = |kind, body: &[u8]| respond(client, "200 OK", kind, body);
        match path {
            "/" => ok("text/html", include_bytes!("../../page/index.html")),
            "/style.css" => ok("text/css", include_bytes!("../../page/style.css")),
            "/page.js" => ok("text/javascript", self.script.as_bytes()),
            "/page_bg.wasm" => ok("application/wasm", &self.module),
            "/counts" => ok("application/json", self.searches.counts().as_bytes()),
            "/search" => match self.searches.run(parameters, client) {
                Outcome::Answered(rivers) => ok(TEXT, rivers.as_bytes()),
                Outcome::Failed => respond(client, "500 Internal Server Error", TEXT, b"As asked"),
                Outcome::Aborted => Ok(()),
            },
            _ => respond(client, "404 Not Found", TEXT, b"Not found"),
        }
    }
}

/// Reads the head of a request, and returns what it asks for.
fn read_target(client: &TcpStream) -> io::Result<String> {
    client.set_read_timeout(Some(Duration::from_secs(60)))?;
    let lines = BufReader::new(client.take(MAX_HEAD)).lines();
    let head = lines.take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    let head = head.collect::<io::Result<Vec<_>>>()?;
    Ok(head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default().to_owned())
}

fn respond(mut client: &TcpStream, status: &str, kind: &str, body: &[u8]) -> io::Result<()> {
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n\
         Cache-Control: no-store\r\nConnection: close\r\n\r\n",
        body.len()
    );
    client.write_all(&[head.as_bytes(), body].concat())
}
