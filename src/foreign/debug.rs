//! Reading `Debug`, which is all that shows of a type that can't be named.
//!
//! It is printed as `{:#.0?}`. Under `#`, a derived `Debug` has one value on each line, and anyhow
//! and eyre print the error that they hold instead of a report. Under `.0`, a text that is printed
//! without quotes comes out empty.

use std::fmt::{self, Debug, Write};

use crate::catch::contain;
use crate::text::{Printed, cut};

const MAX_VALUES: usize = 128;
const MAX_LINE: usize = 192;
/// Ends a walk through a huge list. It counts writes, not bytes, so a long text hides no later name.
const MAX_WRITES: usize = 64 * 1024;

/// The first `max` bytes of the value's `Debug`.
pub(crate) fn start_of(value: &dyn Debug, max: usize) -> Option<Printed> {
    contain("a cause's Debug", || {
        Printed::start_of(format_args!("{value:#.0?}"), max)
    })
}

/// One line of a `Debug`, without its field's name and its punctuation.
pub(crate) enum Part<'a> {
    /// The name of a type or a variant, other than `Some` and `None`.
    Name(&'a str),
    /// Anything else, such as a string or a number.
    Data(&'a str),
}

/// Visits the parts of the value's `Debug` at every depth, but not those in a list, set or map.
pub(crate) fn walk(value: &dyn Debug, mut visit: impl FnMut(Part<'_>)) {
    let mut walk = Walk {
        visit: &mut visit,
        line: String::with_capacity(MAX_LINE),
        indent: 0,
        max_indent: 0,
        values: 0,
        writes: 0,
    };
    contain("a cause's Debug", || {
        if write!(walk, "{value:#.0?}").is_ok() && walk.values == 0 {
            (walk.visit)(part(&walk.line));
        }
    });
}

struct Walk<'a> {
    visit: &'a mut dyn FnMut(Part<'_>),
    /// The start of the line that is being written, without its indent.
    line: String,
    indent: usize,
    /// Lines with more indent than this are inside something that isn't visited.
    max_indent: usize,
    values: usize,
    writes: usize,
}

impl Write for Walk<'_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        self.writes += 1;
        if self.writes > MAX_WRITES || self.values > MAX_VALUES {
            return Err(fmt::Error);
        }
        while let Some(end) = text.bytes().position(|byte| byte == b'\n') {
            self.extend_line(&text[..end]);
            self.end_line()?;
            text = &text[end + 1..];
        }
        self.extend_line(text);
        Ok(())
    }
}

impl Walk<'_> {
    fn extend_line(&mut self, mut text: &str) {
        if self.line.is_empty() {
            let spaces = text.bytes().take_while(|&byte| byte == b' ').count();
            self.indent += spaces;
            text = &text[spaces..];
        }
        self.line.push_str(cut(text, MAX_LINE - self.line.len()));
    }

    fn end_line(&mut self) -> fmt::Result {
        let is_closing = self.line.starts_with([')', '}', ']']);
        if self.indent <= self.max_indent && !is_closing {
            let value = without_field(&self.line);
            let opened = value.strip_suffix('(').or_else(|| value.strip_suffix(" {"));
            let opened = opened.filter(|name| name.is_empty() || is_identifier(name));
            (self.visit)(match (opened, value.strip_suffix(',')) {
                (Some(name), _) => part(name),
                (None, Some(unit)) if self.indent > 0 => part(unit),
                (None, _) => Part::Data(value),
            });
            self.values += 1;
            // No derived `Debug` goes on after such a first line, so the rest is somebody's text.
            if opened.is_none() && self.indent == 0 {
                return Err(fmt::Error);
            }
            self.max_indent = self.indent + if opened.is_some() { 4 } else { 0 };
        }
        self.line.clear();
        self.indent = 0;
        Ok(())
    }
}

fn without_field(line: &str) -> &str {
    let name = line.bytes().take_while(|&byte| is_in_name(byte)).count();
    line[name..].strip_prefix(": ").unwrap_or(line)
}

fn part(value: &str) -> Part<'_> {
    if is_identifier(value) && !matches!(value, "Some" | "None" | "NaN") {
        Part::Name(value)
    } else {
        Part::Data(value)
    }
}

/// Whether the text is spelt as a type is, with or without a path: `Busy`, or `hyper::Error`.
fn is_identifier(text: &str) -> bool {
    let path = text.bytes().rposition(|byte| !is_in_name(byte));
    let (path, name) = text.as_bytes().split_at(path.map_or(0, |last| last + 1));
    name.first().is_some_and(u8::is_ascii_uppercase)
        && (path.is_empty() || path.ends_with(b"::"))
        && path.iter().all(|&byte| is_in_name(byte) || byte == b':')
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
