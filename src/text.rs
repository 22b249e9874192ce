//! Making other people's text fit one line of a log.

use std::fmt::{self, Write};

/// The most bytes of any one text that a report shows.
const MAX_TEXT: usize = 4096;

/// The longest prefix of `text` that has at most `max` bytes.
pub(crate) fn cut(text: &str, max: usize) -> &str {
    let mut end = max.min(text.len());
    while !text.is_char_boundary(end) {
        end -= 1;
    }
    &text[..end]
}

/// A text with its control characters escaped and its length bounded.
pub(crate) struct Line {
    pub(crate) text: String,
    /// Nothing had to be escaped or cut.
    pub(crate) verbatim: bool,
    full: bool,
}

impl Line {
    pub(crate) fn of(value: impl fmt::Display) -> Self {
        let mut line = Self {
            text: String::new(),
            verbatim: true,
            full: false,
        };
        if write!(line, "{value}").is_err() || line.full {
            line.text.push_str("... (cut)");
            line.verbatim = false;
        }
        line
    }
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let kept = cut(text, MAX_TEXT.saturating_sub(self.text.len()));
        for c in kept.chars() {
            // U+2028 and U+2029 are no control characters, but some viewers break lines at them.
            if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
                self.text.extend(c.escape_default());
                self.verbatim = false;
            } else {
                self.text.push(c);
            }
        }
        // Failing makes a `Display` with megabytes still to write give up.
        self.full |= kept.len() < text.len();
        if self.full { Err(fmt::Error) } else { Ok(()) }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The text as a [`Line`], for a field of an event.
pub(crate) fn escaped(text: &str) -> String {
    Line::of(text).text
}
