//! Reading and drawing marble diagrams.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Value(String),
    Finished,
    Failed,
    Abandoned,
}

impl Mark {
    pub(super) fn is_end(&self) -> bool {
        !matches!(self, Self::Value(_))
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(text) if text.parse().is_ok_and(char::is_alphanumeric) => f.write_str(text),
            Self::Value(text) => write!(f, "[{text}]"),
            Self::Finished => f.write_str("|"),
            Self::Failed => f.write_str("#"),
            Self::Abandoned => f.write_str("~"),
        }
    }
}

/// What happens in each frame.
#[derive(Debug, Default)]
pub(super) struct Diagram(pub(super) Vec<Vec<Mark>>);

impl Diagram {
    /// Reads `text`. `objection` says why a well-formed mark is not allowed, if it is not.
    #[track_caller]
    pub(super) fn parse(text: &str, objection: impl Fn(&Mark) -> Option<&'static str>) -> Self {
        match Self::try_parse(text, objection) {
            Ok(diagram) => diagram,
            Err((column, reason)) => {
                panic!("bad marble diagram: {reason}\n  {text}\n  {:column$}^", "")
            }
        }
    }

    fn try_parse(
        text: &str,
        objection: impl Fn(&Mark) -> Option<&'static str>,
    ) -> Result<Self, (usize, &'static str)> {
        let mut frames = Vec::new();
        let mut group: Option<(usize, Vec<Mark>)> = None;
        let mut ended = false;
        let mut symbols = text.chars().enumerate();
        while let Some((column, symbol)) = symbols.next() {
            let mark = match (symbol, &group) {
                (' ', _) => continue,
                ('-', None) => {
                    frames.push(Vec::new());
                    continue;
                }
                ('(', None) => {
                    group = Some((column, Vec::new()));
                    continue;
                }
                (')', Some((_, marks))) if !marks.is_empty() => {
                    frames.extend(group.take().map(|(_, marks)| marks));
                    continue;
                }
                ('-', Some(_)) => Err("a group is one frame, so it cannot hold `-`"),
                ('(', Some(_)) => Err("groups cannot be nested"),
                (')', Some(_)) => Err("this group is empty"),
                (')', None) => Err("this `)` closes no group"),
                _ if ended => Err("nothing can follow the end"),
                ('|', _) => Ok(Mark::Finished),
                ('#', _) => Ok(Mark::Failed),
                ('~', _) => Ok(Mark::Abandoned),
                ('[', _) => {
                    bracketed(&mut symbols).map(Mark::Value).ok_or("this `[` is not closed")
                }
                _ if symbol.is_alphanumeric() => Ok(Mark::Value(symbol.to_string())),
                _ => Err("expected a letter, a digit, a space or one of `-|#~()[`"),
            };
            let mark = mark.map_err(|reason| (column, reason))?;
            if let Some(reason) = objection(&mark) {
                return Err((column, reason));
            }
            ended = mark.is_end();
            match &mut group {
                Some((_, marks)) => marks.push(mark),
                None => frames.push(vec![mark]),
            }
        }
        match group {
            Some((column, _)) => Err((column, "this `(` is not closed")),
            None => Ok(Self(frames)),
        }
    }

    /// Each mark, with its frame.
    pub(super) fn marks(&self) -> impl Iterator<Item = (usize, &Mark)> {
        let frames = self.0.iter().enumerate();
        frames.flat_map(|(frame, marks)| marks.iter().map(move |mark| (frame, mark)))
    }

    pub(super) fn ends(&self) -> bool {
        self.marks().any(|(_, mark)| mark.is_end())
    }

    /// Makes the diagram at least `frames` long.
    pub(super) fn extend_to(&mut self, frames: usize) {
        self.0.resize(self.0.len().max(frames), Vec::new());
    }

    /// Draws both diagrams, frame over frame, and a `^` under each frame in which they differ.
    pub(super) fn compare(expected: &Self, actual: &Self) -> String {
        let mut rows = ["  expected: ", "  actual:   ", "            "].map(String::from);
        for frame in 0..expected.0.len().max(actual.0.len()) {
            let [above, below] = [expected, actual].map(|diagram| diagram.0.get(frame));
            let differs = above.into_iter().flatten().ne(below.into_iter().flatten());
            let cells = [draw(above), draw(below), if differs { "^" } else { "" }.to_owned()];
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            for (row, cell) in rows.iter_mut().zip(cells) {
                *row += &format!("{cell:width$}");
            }
        }
        rows.each_ref().map(|row| row.trim_end()).join("\n").trim_end().to_owned()
    }
}

/// The text up to the `]` that matches a `[` already read.
fn bracketed(symbols: &mut impl Iterator<Item = (usize, char)>) -> Option<String> {
    let mut text = String::new();
    let mut depth = 0_usize;
    for (_, symbol) in symbols {
        match symbol {
            ']' if depth == 0 => return Some(text),
            ']' => depth -= 1,
            '[' => depth += 1,
            _ => {}
        }
        text.push(symbol);
    }
    None
}

fn draw(frame: Option<&Vec<Mark>>) -> String {
    match frame.map(Vec::as_slice) {
        None => String::new(),
        Some([]) => "-".to_owned(),
        Some([mark]) => mark.to_string(),
        Some(marks) => format!("({})", marks.iter().map(Mark::to_string).collect::<String>()),
    }
}
