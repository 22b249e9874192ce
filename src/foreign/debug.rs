//! Printing `Debug`, which is all that shows of a type that can't be named, without a stall.
//!
//! A `Backtrace` resolves its symbols before it prints anything, which takes 100 ms or more. So
//! nothing is read from a field that is named as one. And `#` is always on: anyhow and eyre then
//! print the error that they hold, instead of a report with its backtrace.

use std::fmt::{self, Debug, Write};
use std::mem::take;

use crate::catch::contain;
use crate::text::{Printed, print_to};

pub(super) fn is_backtrace(field: &[u8]) -> bool {
    const NAMES: [&[u8]; 3] = [b"bt", b"stack_trace", b"stacktrace"];
    field.ends_with(b"backtrace") || NAMES.contains(&field)
}

/// Prints a `Debug` up to a field that is named as a backtrace, whose value is then `..`.
pub(crate) struct UpToBacktrace<'a>(pub(crate) fmt::Arguments<'a>);

impl fmt::Display for UpToBacktrace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut is_after_name = false;
        let written = print_to(self.0, |text| {
            // A field's name and its colon are two writes.
            if is_after_name && text == ": " {
                return Err(fmt::Error);
            }
            is_after_name = is_backtrace(text.as_bytes());
            f.write_str(text)
        });
        match written {
            Err(_) if is_after_name => f.write_str(": .."),
            written => written,
        }
    }
}

/// The first `max` bytes of the value's `Debug`. A text that it prints without quotes is left out.
pub(crate) fn start_of(value: &dyn Debug, max: usize) -> Option<Printed> {
    contain("a cause's Debug", || {
        Printed::start_of(UpToBacktrace(format_args!("{value:#.0?}")), max)
    })
}

/// Writes the value's `Debug` on one line, as `{:?}` would for a derived one.
pub(crate) fn write_on_one_line(out: &mut dyn Write, value: &dyn Debug) -> fmt::Result {
    // For each bracket that is open, what goes before its closing one.
    let mut open = Vec::new();
    let (mut is_line_start, mut has_comma, mut is_after_bracket) = (false, false, false);
    // A derived `Debug` writes each step of an indent, each bracket and each line's end by itself.
    let join = |text: &str| {
        if is_line_start && text == "    " {
            return Ok(());
        }
        let is_closing = is_line_start && matches!(text, ")" | "]" | "}");
        let before = match take(&mut has_comma) {
            _ if is_closing => open.pop().unwrap_or(""),
            true => ", ",
            false => "",
        };
        let (joined, opens) = match text {
            " {\n" => (" { ", Some(" ")),
            "(\n" => ("(", Some("")),
            "\n" if is_after_bracket => ("", Some("")),
            "..\n" => ("..", None),
            ",\n" => ("", None),
            text => (text, None),
        };
        open.extend(opens);
        (is_line_start, has_comma) = (text.ends_with('\n'), text == ",\n");
        is_after_bracket = matches!(text, "[" | "{");
        out.write_str(before)?;
        out.write_str(joined)
    };
    print_to(
        format_args!("{}", UpToBacktrace(format_args!("{value:#?}"))),
        join,
    )
}
