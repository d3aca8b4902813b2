//! A tree of records as a Mermaid flowchart, in which values flow downwards.

use std::fmt;

use super::text;
use crate::protocol::watch::Record;

pub(super) fn write(subscribers: &[Record], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(f, "flowchart TD")?;
    writeln!(f, "    classDef lossy fill:#fff3cd,stroke:#b8860b,color:#000")?;
    writeln!(f, "    classDef culprit fill:#ffd6d6,stroke:#c00,stroke-width:3px,color:#000")?;
    let mut next = 0;
    subscribers.iter().try_for_each(|subscriber| write_branch(subscriber, &mut next, f))
}

/// `next` is the number of this node, and afterwards the first that is free.
fn write_branch(record: &Record, next: &mut usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (own, (inputs, left_out)) = (*next, text::shown_inputs(record));
    *next += 1;

    let mut lines = Vec::from_iter(text::place(record));
    lines.extend(text::facts(record));
    lines.extend((left_out > 0).then(|| format!("{} not shown", text::count(left_out, "input"))));
    write!(f, "    n{own}[\"<b>{}</b>", escape(record.site.name()))?;
    lines.iter().try_for_each(|line| write!(f, "<br>{}", escape(line)))?;
    if record.is_culprit {
        writeln!(f, "<br><b>stalled here</b>\"]\n    class n{own} culprit")?;
    } else if record.own_dropped() > 0 {
        writeln!(f, "\"]\n    class n{own} lossy")?;
    } else {
        writeln!(f, "\"]")?;
    }

    for input in inputs {
        let (number, arrow) = (*next, if input.is_live() { "-->" } else { "-.->" });
        write_branch(input, next, f)?;
        writeln!(f, "    n{number} {arrow} n{own}")?;
    }
    Ok(())
}

/// A path may hold any character, and Mermaid reads some as markup.
fn escape(label: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        label.chars().try_for_each(|letter| match letter {
            '"' | '#' | '&' | '<' | '>' | '`' | '\\' => write!(f, "#{};", u32::from(letter)),
            _ => write!(f, "{letter}"),
        })
    })
}
