//! The command line.

use std::ffi::OsString;

pub const USAGE: &str = "\
usage: downloads [--max N] [URL...]

  --max N  how many downloads run at once, 1 or more (default 6)
  URL      what to fetch; with none, files from a server of its own";

#[derive(Default)]
pub struct Options {
    pub help: bool,
    pub max: Option<usize>,
    pub urls: Vec<String>,
}

impl Options {
    pub fn parse(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Self, String> {
        let mut arguments =
            arguments.into_iter().map(|argument| argument.into().to_string_lossy().into_owned());
        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            if argument == "--max" {
                options.max = Some(limit(&arguments.next().unwrap_or_default())?);
            } else if let Some(text) = argument.strip_prefix("--max=") {
                options.max = Some(limit(text)?);
            } else if argument == "--help" || argument == "-h" {
                options.help = true;
            } else if argument.starts_with('-') {
                return Err(format!("unknown option `{argument}`"));
            } else {
                options.urls.push(argument);
            }
        }
        Ok(options)
    }
}

fn limit(text: &str) -> Result<usize, String> {
    let limit = text.parse().ok().filter(|limit| *limit > 0);
    limit.ok_or_else(|| format!("`--max` needs a whole number of 1 or more, not `{text}`"))
}
