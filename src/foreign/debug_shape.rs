//! Extracts the names and values from an error's `Debug`, to fingerprint the error or to recognise
//! the error later.
//!
//! The error is printed as `{:#.0?}`. Under `#`, a derived `Debug` has one value on each line.
//! Under `.0`, a text that is printed without quotes comes out empty.

use std::fmt::{self, Debug, Write};
use std::mem::take;

use super::debug::is_backtrace;
use crate::catch::contain;
use crate::text::print_to;

const MAX_VALUES: usize = 128;
/// The most bytes that are kept of one line.
const MAX_LINE: usize = 192;
/// Stops the walk through a huge list. The limit counts writes and not bytes, so that a long string
/// doesn't hide a later name.
const MAX_WRITES: usize = 64 * 1024;
/// How many lines inside lists, sets and maps [`DebugShape::start_of`] skips before stopping.
const MAX_SKIPPED: usize = 32;

/// The error types whose code identifies the fault, each with the field that holds the code.
const CODES: [(&str, &str); 4] = [
    ("PgDatabaseError", "code"),
    ("SqliteError", "code"),
    ("MySqlDatabaseError", "number"),
    ("reqwest::Error", "kind"),
];

/// The values in a `Debug` at every depth, except inside a list, a set or a map.
///
/// Each value is stored as a tag, [`NAME`] or [`DATA`], followed by the value's bytes. Field names
/// and punctuation are dropped, and a final `DATA` tag ends the sequence:
///
/// ```text
/// Db { retries: 7, kind: Busy }   ->   NAME "Db" DATA "7" NAME "Busy" DATA
/// ```
#[derive(Clone, Default, PartialEq)]
pub(crate) struct DebugShape {
    values: Vec<u8>,
    /// Where the last name ends in `values`. Most bytes are data after the last name, which
    /// [`names`](Self::names) then needn't scan.
    end_of_names: usize,
    /// Whether reading stopped at a long list, so that the full shape may have more values.
    pub(crate) is_cut: bool,
}

/// Tags a type, a variant other than `Some` and `None`, or a code listed in [`CODES`].
const NAME: u8 = 0xff;
/// Tags any other value, such as a string or a number. Neither tag byte occurs in UTF-8.
const DATA: u8 = 0xfe;

impl DebugShape {
    pub(crate) fn of(value: &dyn Debug) -> Self {
        Self::read(value, MAX_VALUES, usize::MAX)
    }

    /// Reads the shape up to the first long list, so that the cost doesn't grow with the size of
    /// the value's collections.
    pub(crate) fn start_of(value: &dyn Debug) -> Self {
        Self::read(value, MAX_VALUES, MAX_SKIPPED)
    }

    /// Reads only the name of the outermost type or variant, without printing any field.
    pub(crate) fn first_name_of(value: &dyn Debug) -> Self {
        Self::read(value, 0, usize::MAX)
    }

    fn read(value: &dyn Debug, max_values: usize, max_skipped: usize) -> Self {
        let mut walk = Walk {
            max_values,
            max_skipped,
            shape: Vec::with_capacity(256),
            start: 1,
            ..Walk::default()
        };
        walk.shape.push(DATA);
        let print = || write!(walk, "{value:#.0?}");
        if contain("a cause's Debug", print) == Some(Ok(())) && walk.values == 0 {
            let value = &walk.shape[walk.start..];
            walk.keep(value.len(), is_identifier(value) && !is_never_a_name(value));
        }
        walk.shape.truncate(walk.start);
        Self {
            values: walk.shape,
            end_of_names: walk.end_of_names,
            is_cut: walk.skipped == max_skipped,
        }
    }

    /// Whether the values of `inner` occur consecutively in `self`, as when one error wraps
    /// another.
    pub(crate) fn contains(&self, inner: &Self) -> bool {
        let Some((_, values)) = inner.values.split_last() else {
            return true;
        };
        // A tag must follow the match, so that the last value of `inner` matches a whole value.
        let mut windows = self.values.windows(inner.values.len());
        windows.any(|own| own[values.len()] >= DATA && own.starts_with(values))
    }

    /// Returns the values that are tagged [`NAME`], in order.
    pub(crate) fn names(&self) -> impl Iterator<Item = &[u8]> {
        let from_each_name = self.values[..self.end_of_names]
            .split(|&byte| byte == NAME)
            .skip(1);
        from_each_name.filter_map(|rest| rest.split(|&byte| byte == DATA).next())
    }

    /// Whether the `Debug` printed nothing, or no `Debug` was read.
    pub(crate) fn is_empty(&self) -> bool {
        self.values.iter().all(|&byte| byte >= DATA)
    }

    /// Whether `value` seems to be nested in this shape. The test is whether the first word of the
    /// value's `Debug` is one of the names after the outermost name.
    pub(crate) fn shows(&self, value: &dyn Debug) -> bool {
        let mut is_shown = false;
        let compare = |word: &str| {
            is_shown = self.names().skip(1).any(|name| name == word.as_bytes());
            Err(fmt::Error)
        };
        let print = || print_to(format_args!("{value:#.0?}"), compare);
        contain("a cause's Debug", print);
        is_shown
    }
}

/// A writer that builds a [`DebugShape`] line by line, while the `Debug` is being printed.
#[derive(Default)]
struct Walk {
    shape: Vec<u8>,
    /// Where the current line starts in `shape`. The line's indent and field name aren't stored.
    start: usize,
    end_of_names: usize,
    indent: usize,
    /// A line with a deeper indent is inside a list, a set or a map, and is skipped.
    max_indent: usize,
    /// The walk stops once `skipped`, the number of skipped lines, reaches this limit.
    max_skipped: usize,
    skipped: usize,
    /// The indent and the field name of the line on which a code from [`CODES`] is expected. The
    /// name becomes `""` once that line has begun.
    code: Option<(usize, &'static str)>,
    values: usize,
    /// The walk stops at the first value past this number.
    max_values: usize,
    writes: usize,
}

impl Write for Walk {
    /// Relies on a derived `Debug` writing each indent step, colon and line ending separately.
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.writes += 1;
        let line = &self.shape[self.start..];
        match text.as_bytes() {
            _ if self.writes > MAX_WRITES || self.values > self.max_values => {
                return Err(fmt::Error);
            }
            b"    " if line.is_empty() => self.indent += 4,
            b": " if self.indent > 0 && line.iter().copied().all(is_in_name) => self.end_field()?,
            // A single byte, usually a quote or a bracket, isn't worth a call to `memcpy`.
            &[byte] if byte != b'\n' && line.len() < MAX_LINE => self.shape.push(byte),
            text => {
                let room = MAX_LINE.saturating_sub(line.len());
                self.shape.extend_from_slice(&text[..text.len().min(room)]);
                if text.ends_with(b"\n") {
                    self.end_line()?;
                }
            }
        }
        Ok(())
    }
}

impl Walk {
    /// Discards the field name that was just written. Fails at a backtrace field, to stop printing.
    fn end_field(&mut self) -> fmt::Result {
        let name = &self.shape[self.start..];
        if is_backtrace(name) {
            return Err(fmt::Error);
        }
        if let Some((indent, field)) = &mut self.code {
            if *indent == self.indent && field.as_bytes() == name {
                *field = "";
            }
        }
        self.shape.truncate(self.start);
        Ok(())
    }

    /// Keeps the finished line as a value, or skips the line. Fails to stop printing.
    fn end_line(&mut self) -> fmt::Result {
        let (line, indent) = (&self.shape[self.start..], take(&mut self.indent));
        if indent > self.max_indent || matches!(line, [b')' | b'}' | b']', ..]) {
            self.code.take_if(|(wanted, _)| indent < *wanted);
            self.shape.truncate(self.start);
            self.skipped += usize::from(indent > self.max_indent);
            return if self.skipped < self.max_skipped {
                Ok(())
            } else {
                Err(fmt::Error)
            };
        }
        let (value, opens) = match line {
            b"(\n" => (&b""[..], true),
            [name @ .., b'(', b'\n'] | [name @ .., b' ', b'{', b'\n'] if is_identifier(name) => {
                (name, true)
            }
            [unit @ .., b',', b'\n'] if indent > 0 => (unit, false),
            other => (other, false),
        };
        let is_code = self.code.take_if(|code| *code == (indent, "")).is_some();
        if opens {
            let known = CODES.iter().find(|(name, _)| name.as_bytes() == value);
            // reqwest's code is the first value inside the variant, as in `kind: Status(404, ..)`.
            let in_variant = (is_code && value == b"Status").then_some("");
            let field = known.map(|&(_, field)| field).or(in_variant);
            self.code = field.map(|field| (indent + 4, field)).or(self.code);
        }
        // A derived `Debug` of several lines starts with `Name(` or `Name {`. After any other first
        // line, the rest is free text, so the walk stops.
        let is_derived = opens || indent > 0;
        let is_name = is_derived && (opens || is_identifier(value)) && !is_never_a_name(value);
        self.keep(value.len(), is_code || is_name);
        self.max_indent = indent + if opens { 4 } else { 0 };
        if is_derived && self.values <= self.max_values {
            Ok(())
        } else {
            Err(fmt::Error)
        }
    }

    /// Keeps the first `length` bytes of the current line as a value, and starts the next line.
    fn keep(&mut self, length: usize, is_name: bool) {
        self.shape[self.start - 1] = if is_name { NAME } else { DATA };
        self.shape.truncate(self.start + length);
        if is_name {
            self.end_of_names = self.shape.len();
        }
        self.shape.push(DATA);
        self.start = self.shape.len();
        self.values += 1;
    }
}

/// Whether `value` must not count as a name: `Some`, `None` and `NaN` can depend on a client's
/// data, and a tuple's name is empty.
fn is_never_a_name(value: &[u8]) -> bool {
    matches!(value, b"Some" | b"None" | b"NaN" | b"")
}

/// Whether `text` is spelt like a type, with or without a path: `Busy`, or `hyper::Error`.
#[inline]
fn is_identifier(text: &[u8]) -> bool {
    let path = text.iter().rposition(|&byte| !is_in_name(byte));
    let (path, name) = text.split_at(path.map_or(0, |last| last + 1));
    name.first().is_some_and(u8::is_ascii_uppercase)
        && (path.is_empty() || path.ends_with(b"::"))
        && path.iter().all(|&byte| is_in_name(byte) || byte == b':')
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
