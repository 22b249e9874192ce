//! Reading `Debug`, which is all that shows of a type that can't be named.
//!
//! It is printed as `{:#.0?}`. Under `#`, a derived `Debug` has one value on each line, and anyhow
//! and eyre print the error that they hold instead of a report. Under `.0`, a text that is printed
//! without quotes comes out empty.

use std::fmt::{self, Debug, Write};
use std::mem::take;

use crate::catch::contain;
use crate::text::Printed;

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

/// Writes a `Debug` as far as its first field that is named as a backtrace is.
///
/// A `Backtrace` resolves its symbols before it prints, which takes 100 ms or more.
pub(crate) fn up_to_backtrace(out: &mut impl Write, debug: fmt::Arguments<'_>) -> fmt::Result {
    struct Watch<'a, W>(&'a mut W, bool);

    impl<W: Write> Write for Watch<'_, W> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            // A field's name and its colon are two writes.
            if self.1 && text == ": " {
                return Err(fmt::Error);
            }
            self.1 = matches!(
                text,
                "bt" | "stack" | "stack_trace" | "stacktrace" | "trace"
            ) || text.ends_with("backtrace");
            self.0.write_str(text)
        }
    }
    let mut watch = Watch(out, false);
    match watch.write_fmt(debug) {
        Err(_) if watch.1 => out.write_str(": .."),
        written => written,
    }
}

/// One line of a `Debug`, without its field's name and its punctuation.
pub(crate) enum Part<'a> {
    /// The name of a type or a variant, other than `Some` and `None`.
    Name(&'a [u8]),
    /// Anything else, such as a string or a number.
    Data(&'a [u8]),
}

/// Visits the parts of the value's `Debug` at every depth, but not those in a list, set or map.
pub(crate) fn walk(value: &dyn Debug, mut visit: impl FnMut(Part<'_>)) {
    let mut walk = Walk {
        visit: &mut visit,
        line: [0; MAX_LINE],
        length: 0,
        indent: 0,
        max_indent: 0,
        values: 0,
        writes: 0,
    };
    contain("a cause's Debug", || {
        if up_to_backtrace(&mut walk, format_args!("{value:#.0?}")).is_ok() && walk.values == 0 {
            let line = &walk.line[..walk.length];
            (walk.visit)(Part::of(line, is_identifier(line)));
        }
    });
}

/// The parts of a `Debug`, kept to compare them. Each is a mark, its bytes and a newline.
#[derive(PartialEq)]
pub(crate) struct Outline(Vec<u8>);

impl Outline {
    const NAME: u8 = 1;
    const DATA: u8 = 2;

    pub(crate) fn of(value: &dyn Debug) -> Self {
        let mut outline = Vec::with_capacity(128);
        walk(value, |part| {
            let (mark, bytes) = match part {
                Part::Name(name) => (Self::NAME, name),
                Part::Data(data) => (Self::DATA, data),
            };
            outline.push(mark);
            outline.extend_from_slice(bytes);
            outline.push(b'\n');
        });
        Self(outline)
    }

    pub(crate) const EMPTY: Self = Self(Vec::new());

    pub(crate) fn contains(&self, inner: &Self) -> bool {
        inner.0.is_empty() || self.0.windows(inner.0.len()).any(|parts| parts == inner.0)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &[u8]> {
        let parts = self.0.split(|&byte| byte == b'\n');
        parts.filter_map(|part| part.strip_prefix(&[Self::NAME]))
    }
}

struct Walk<'a> {
    visit: &'a mut dyn FnMut(Part<'_>),
    /// The first `length` bytes are the start of the current line, without its indent.
    line: [u8; MAX_LINE],
    length: usize,
    indent: usize,
    /// Lines with more indent than this are inside something that isn't visited.
    max_indent: usize,
    values: usize,
    writes: usize,
}

impl Write for Walk<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.writes += 1;
        if self.writes > MAX_WRITES || self.values > MAX_VALUES {
            return Err(fmt::Error);
        }
        for byte in text.bytes() {
            match byte {
                b'\n' => self.end_line()?,
                b' ' if self.length == 0 => self.indent += 1,
                _ if self.length < MAX_LINE => {
                    self.line[self.length] = byte;
                    self.length += 1;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl Walk<'_> {
    fn end_line(&mut self) -> fmt::Result {
        let (line, indent) = (&self.line[..take(&mut self.length)], take(&mut self.indent));
        if indent > self.max_indent || matches!(line, [b')' | b'}' | b']', ..]) {
            return Ok(());
        }
        let (part, opens) = match without_field(line) {
            [b'('] => (Part::Data(b""), true),
            [name @ .., b'('] | [name @ .., b' ', b'{'] if is_identifier(name) => {
                (Part::of(name, true), true)
            }
            [unit @ .., b','] if indent > 0 => (Part::of(unit, is_identifier(unit)), false),
            other => (Part::Data(other), false),
        };
        (self.visit)(part);
        self.values += 1;
        self.max_indent = indent + if opens { 4 } else { 0 };
        // No derived `Debug` goes on after such a first line, so the rest is somebody's text.
        if opens || indent > 0 {
            Ok(())
        } else {
            Err(fmt::Error)
        }
    }
}

impl<'a> Part<'a> {
    fn of(value: &'a [u8], is_identifier: bool) -> Self {
        if is_identifier && !matches!(value, b"Some" | b"None" | b"NaN") {
            Self::Name(value)
        } else {
            Self::Data(value)
        }
    }
}

fn without_field(line: &[u8]) -> &[u8] {
    match line
        .iter()
        .position(|&byte| byte == b' ')
        .map(|blank| line.split_at(blank + 1))
    {
        Some(([name @ .., b':', _], value)) if name.iter().all(|&byte| is_in_name(byte)) => value,
        _ => line,
    }
}

/// Whether the text is spelt as a type is, with or without a path: `Busy`, or `hyper::Error`.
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
