//! Prints a foreign `Debug` without resolving a backtrace. `Debug` is the only view into a type
//! that can't be named.
//!
//! A `Backtrace` resolves symbols before printing anything, which takes 100 ms or more. So printing
//! stops at a field whose name suggests a backtrace. The `#` flag is always on, because anyhow and
//! eyre then print the inner error instead of a report with a backtrace.

use std::fmt::{self, Debug, Write};
use std::mem::take;

use crate::catch::contain;
use crate::text::{Printed, print_to};

/// Whether a field of this name probably holds a backtrace.
pub(super) fn is_backtrace(field: &[u8]) -> bool {
    const NAMES: [&[u8]; 3] = [b"bt", b"stack_trace", b"stacktrace"];
    field.ends_with(b"backtrace") || NAMES.contains(&field)
}

/// Prints `Debug` output up to the first backtrace field: `Failed { id: 7, backtrace: ..`.
pub(crate) struct UpToBacktrace<'a>(pub(crate) fmt::Arguments<'a>);

impl fmt::Display for UpToBacktrace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut is_after_name = false;
        let written = print_to(self.0, |text| {
            // A derived `Debug` writes a field's name and the colon separately.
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

/// Returns the first `max` bytes of the value's `Debug`, or `None` if the `Debug` panics. The
/// precision `.0` leaves out any text that is printed without quotes.
pub(crate) fn start_of(value: &dyn Debug, max: usize) -> Option<Printed> {
    contain("a cause's Debug", || {
        Printed::start_of(UpToBacktrace(format_args!("{value:#.0?}")), max)
    })
}

/// Writes the value's `{:#?}` output joined into one line, up to the first backtrace field. For a
/// derived `Debug`, the result looks like `{:?}`.
pub(crate) fn write_on_one_line(out: &mut dyn Write, value: &dyn Debug) -> fmt::Result {
    // For each open bracket, the padding to write before the closing bracket.
    let mut open = Vec::new();
    let (mut is_line_start, mut has_comma, mut is_after_bracket) = (false, false, false);
    // A derived `Debug` writes each indent step, each bracket and each line ending separately.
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
