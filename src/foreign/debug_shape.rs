//! The names and values in a `Debug`, by which errors are grouped and known again.
//!
//! It is printed as `{:#.0?}`. Under `#`, a derived `Debug` has one value on each line. Under `.0`,
//! a text that is printed without quotes comes out empty.

use std::fmt::{self, Debug, Write};
use std::mem::take;

use super::debug::is_backtrace;
use crate::catch::contain;
use crate::text::print_to;

const MAX_VALUES: usize = 128;
const MAX_LINE: usize = 192;
/// Ends a walk through a huge list. It counts writes, not bytes, so a long text hides no later name.
const MAX_WRITES: usize = 64 * 1024;
/// How many lines inside lists, sets and maps [`DebugShape::start_of`] goes past.
const MAX_SKIPPED: usize = 32;

/// The types that have a code which names the fault, and the field that has it.
const CODES: [(&str, &str); 4] = [
    ("PgDatabaseError", "code"),
    ("SqliteError", "code"),
    ("MySqlDatabaseError", "number"),
    ("reqwest::Error", "kind"),
];

/// The values in a `Debug` at every depth, but not those in a list, a set or a map.
///
/// Each is a mark and its bytes, without a field's name or punctuation. A last mark ends them.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct DebugShape {
    values: Vec<u8>,
    /// Where the last name ends. Most bytes are data, which as a rule comes after it.
    end_of_names: usize,
    /// It ends at a long list, and the whole shape may have more.
    pub(crate) is_cut: bool,
}

/// Marks a type or a variant other than `Some` and `None`, or one of the [`CODES`].
const NAME: u8 = 0xff;
/// Marks anything else, such as a string or a number. No text has either of these bytes.
const DATA: u8 = 0xfe;

impl DebugShape {
    pub(crate) fn of(value: &dyn Debug) -> Self {
        Self::read(value, MAX_VALUES, usize::MAX)
    }

    /// The shape up to a long list. Its cost doesn't grow with what the value has collected.
    pub(crate) fn start_of(value: &dyn Debug) -> Self {
        Self::read(value, MAX_VALUES, MAX_SKIPPED)
    }

    /// Only the outermost type or variant. No field is printed for it.
    pub(crate) fn first_name_of(value: &dyn Debug) -> Self {
        Self::read(value, 0, usize::MAX)
    }

    fn read(value: &dyn Debug, max_values: usize, may_skip: usize) -> Self {
        let mut walk = Walk {
            max_values,
            may_skip,
            shape: Vec::with_capacity(256),
            start: 1,
            ..Walk::default()
        };
        walk.shape.push(DATA);
        let print = || write!(walk, "{value:#.0?}");
        if contain("a cause's Debug", print) == Some(Ok(())) && walk.values == 0 {
            let value = &walk.shape[walk.start..];
            walk.keep(value.len(), is_identifier(value) && !is_chosen(value));
        }
        walk.shape.truncate(walk.start);
        Self {
            values: walk.shape,
            end_of_names: walk.end_of_names,
            is_cut: walk.skipped == may_skip,
        }
    }

    pub(crate) fn contains(&self, inner: &Self) -> bool {
        let Some((_, values)) = inner.values.split_last() else {
            return true;
        };
        // Its last value must end where one of ours does.
        let mut windows = self.values.windows(inner.values.len());
        windows.any(|own| own[values.len()] >= DATA && own.starts_with(values))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &[u8]> {
        let from_each_name = self.values[..self.end_of_names]
            .split(|&byte| byte == NAME)
            .skip(1);
        from_each_name.filter_map(|rest| rest.split(|&byte| byte == DATA).next())
    }

    /// Whether the `Debug` printed nothing, or there was none.
    pub(crate) fn is_empty(&self) -> bool {
        self.values.iter().all(|&byte| byte >= DATA)
    }

    /// Whether the value is printed inside this one, as far as the first word of its `Debug` tells.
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

/// Reads an shape line by line, as the `Debug` is written.
#[derive(Default)]
struct Walk {
    shape: Vec<u8>,
    /// Where the current line starts in `shape`, without its indent and its field's name.
    start: usize,
    end_of_names: usize,
    indent: usize,
    /// Lines with more indent than this are inside something that isn't read.
    max_indent: usize,
    /// How many such lines it may go past, and has.
    may_skip: usize,
    skipped: usize,
    /// The indent and the field of the line that will have a code. Once that has begun, no field.
    code: Option<(usize, &'static str)>,
    values: usize,
    /// The walk stops at the first value past this number.
    max_values: usize,
    writes: usize,
}

impl Write for Walk {
    /// A derived `Debug` writes each step of an indent, each colon and each line's end by itself.
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.writes += 1;
        let line = &self.shape[self.start..];
        match text.as_bytes() {
            _ if self.writes > MAX_WRITES || self.values > self.max_values => {
                return Err(fmt::Error);
            }
            b"    " if line.is_empty() => self.indent += 4,
            b": " if self.indent > 0 && line.iter().copied().all(is_in_name) => self.end_field()?,
            // As a rule it is a quote or a bracket, which isn't worth a call of `memcpy`.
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

    fn end_line(&mut self) -> fmt::Result {
        let (line, indent) = (&self.shape[self.start..], take(&mut self.indent));
        if indent > self.max_indent || matches!(line, [b')' | b'}' | b']', ..]) {
            self.code.take_if(|(wanted, _)| indent < *wanted);
            self.shape.truncate(self.start);
            self.skipped += usize::from(indent > self.max_indent);
            return if self.skipped < self.may_skip {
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
            // reqwest's is the first value of a variant.
            let in_variant = (is_code && value == b"Status").then_some("");
            let field = known.map(|&(_, field)| field).or(in_variant);
            self.code = field.map(|field| (indent + 4, field)).or(self.code);
        }
        // No derived `Debug` goes on after any other first line, so the rest is somebody's text.
        let is_derived = opens || indent > 0;
        let is_name = is_derived && (opens || is_identifier(value)) && !is_chosen(value);
        self.keep(value.len(), is_code || is_name);
        self.max_indent = indent + if opens { 4 } else { 0 };
        if is_derived && self.values <= self.max_values {
            Ok(())
        } else {
            Err(fmt::Error)
        }
    }

    /// Keeps the first `length` bytes of the line as a value, and starts the next.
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

/// Whether it is a word that a client's data may choose, or the missing name of a tuple.
fn is_chosen(value: &[u8]) -> bool {
    matches!(value, b"Some" | b"None" | b"NaN" | b"")
}

/// Whether the text is spelt as a type is, with or without a path: `Busy`, or `hyper::Error`.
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
