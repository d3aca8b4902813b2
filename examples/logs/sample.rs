//! A made-up log, produced as it is read.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::ops::Range;

pub struct Sample {
    numbers: Range<usize>,
    line: VecDeque<u8>,
}

impl Sample {
    /// Of each ten lines, one is an error and two are warnings.
    pub fn new(lines: usize) -> Self {
        Self { numbers: 0..lines, line: VecDeque::new() }
    }
}

impl Read for Sample {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.is_empty()
            && let Some(number) = self.numbers.next()
        {
            let level = match number % 10 {
                0 => "ERROR",
                1 | 2 => "WARN",
                _ => "INFO",
            };
            writeln!(self.line, "{number:08} {level} gate {} moved", number % 7)?;
        }
        self.line.read(buffer)
    }
}
