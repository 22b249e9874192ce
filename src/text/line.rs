//! One line of bounded length, with no control characters and no secrets.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::sync::Arc;

use super::url;

/// The most bytes of any one text that a report shows.
const MAX_SHOWN: usize = 4096;
/// More is read than shown, so that a secret is still whole when it is looked for.
const MAX_READ: usize = 4 * MAX_SHOWN;
/// The end of a longer text may be half a secret, which `redact` can't know.
const TORN_END: usize = 1024;
const CUT: &str = "... (cut)";

/// A user's `redact` hook, guarded so that it never unwinds.
pub(crate) type Redact = Arc<dyn Fn(&str) -> String + Send + Sync>;

/// The longest prefix of `text` that has at most `max` bytes.
pub(crate) fn cut(text: &str, max: usize) -> &str {
    let mut end = max.min(text.len());
    while !text.is_char_boundary(end) {
        end -= 1;
    }
    &text[..end]
}

/// The start of what a value prints.
pub(crate) struct Printed {
    pub(crate) text: String,
    /// The value's `Display` came to its end, and didn't fail.
    pub(crate) whole: bool,
    max: usize,
    last: Option<char>,
}

impl Printed {
    /// As much as a [`Filter`] looks at, and a character more by which it knows of the rest.
    pub(crate) fn of(value: impl fmt::Display) -> Self {
        let mut read = Self::start_of(value, MAX_READ + 4, None);
        if !read.whole && read.text.len() <= MAX_READ {
            read.text.push_str(CUT);
        }
        read
    }

    /// At most `max` bytes. It stops early if the value writes a piece that ends in `last`.
    pub(crate) fn start_of(value: impl fmt::Display, max: usize, last: Option<char>) -> Self {
        let mut read = Self {
            text: String::with_capacity(max.min(96)),
            whole: true,
            max,
            last,
        };
        read.whole &= write!(read, "{value}").is_ok();
        read
    }
}

impl Write for Printed {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = if self.whole {
            self.max - self.text.len()
        } else {
            0
        };
        self.text.push_str(cut(text, room));
        self.whole &= text.len() <= room && !self.last.is_some_and(|last| text.ends_with(last));
        // Failing makes a `Display` with megabytes still to write give up.
        if self.whole { Ok(()) } else { Err(fmt::Error) }
    }
}

/// Whether the value prints more than `length` bytes.
pub(crate) fn is_longer(value: fmt::Arguments<'_>, length: usize) -> bool {
    struct Room(usize);

    impl Write for Room {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 = self.0.checked_sub(text.len()).ok_or(fmt::Error)?;
            Ok(())
        }
    }
    Room(length).write_fmt(value).is_err()
}

/// Who will read a text, which decides what is taken out of it.
#[derive(Clone, Copy)]
pub(crate) enum Filter<'a> {
    /// The program, which gets an error whole.
    Caller,
    /// A subscriber, which gets no URL's secrets, nor what the hook removes.
    Log(Option<&'a Redact>),
}

impl Filter<'_> {
    /// The text as one line. It is borrowed only if nothing had to change, and no hook saw it.
    pub(crate) fn line(self, text: &str) -> Cow<'_, str> {
        if text.len() <= MAX_SHOWN && !matches!(self, Self::Log(Some(_))) && is_plain(text) {
            Cow::Borrowed(text)
        } else {
            self.rework(text)
        }
    }

    #[inline(never)]
    fn rework(self, text: &str) -> Cow<'_, str> {
        let torn = text.len() > MAX_READ;
        let mut text = Cow::Borrowed(cut(text, MAX_READ));
        if let Self::Log(redact) = self {
            if let Some(redact) = redact {
                let redacted = redact(&text);
                let doubtful = if torn { TORN_END } else { 0 };
                let sure = cut(&redacted, redacted.len().saturating_sub(doubtful));
                text = sure.to_owned().into();
            }
            if let Some(scrubbed) = url::scrub(&text) {
                text = scrubbed.into();
            }
        }
        let is_cut = torn || text.len() > MAX_SHOWN;
        if !is_cut && !text.contains(breaks_lines) {
            return text;
        }
        let mut line = escape(cut(&text, MAX_SHOWN));
        if is_cut {
            line.push_str(CUT);
        }
        line.into()
    }
}

/// Whether the text is printable ASCII, with none of the marks that come before a URL's secrets.
fn is_plain(text: &str) -> bool {
    // A table costs less than the comparisons do.
    static IS_ODD: [bool; 256] = {
        let (mut table, mut byte) = ([true; 256], b' ');
        while byte <= b'~' {
            table[byte as usize] = matches!(byte, b'?' | b'@' | b'#');
            byte += 1;
        }
        table
    };
    !text
        .bytes()
        .fold(false, |odd, byte| odd | IS_ODD[usize::from(byte)])
}

/// U+2028 and U+2029 are no control characters, but some viewers break lines at them.
fn breaks_lines(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

fn escape(text: &str) -> String {
    let mut line = String::with_capacity(text.len() + CUT.len());
    for c in text.chars() {
        if breaks_lines(c) {
            line.extend(c.escape_default());
        } else {
            line.push(c);
        }
    }
    line
}
