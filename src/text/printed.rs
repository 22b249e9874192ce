//! Printing a value that may have megabytes to say.

use std::fmt::{self, Write};

/// The most bytes of any one text that a report shows.
pub(crate) const MAX_SHOWN: usize = 4096;
/// More is read than shown, so that a secret is still whole when it is looked for.
pub(super) const MAX_READ: usize = 4 * MAX_SHOWN;
pub(super) const CUT: &str = "... (cut)";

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
}

impl Printed {
    /// As much as a `Filter` looks at, and a character more by which it knows of the rest.
    pub(crate) fn of(value: impl fmt::Display) -> Self {
        Self::of_until(value, |_| false)
    }

    /// The same, up to the first piece that it `ends_before`.
    pub(crate) fn of_until(
        value: impl fmt::Display,
        mut ends_before: impl FnMut(&str) -> bool,
    ) -> Self {
        let mut has_ended = false;
        let mut read = Self::until(value, MAX_READ + 4, |piece| {
            has_ended = ends_before(piece);
            has_ended
        });
        if !read.whole && !has_ended && read.text.len() <= MAX_READ {
            read.text.push_str(CUT);
        }
        read
    }

    /// At most `max` bytes.
    pub(crate) fn start_of(value: impl fmt::Display, max: usize) -> Self {
        Self::until(value, max, |_| false)
    }

    /// The same, up to the first piece that it `ends_before`.
    pub(crate) fn until(
        value: impl fmt::Display,
        max: usize,
        mut ends_before: impl FnMut(&str) -> bool,
    ) -> Self {
        let (mut text, mut whole) = (String::with_capacity(max.min(256)), true);
        let printed = print_to(format_args!("{value}"), |piece| {
            whole = whole && !ends_before(piece);
            if whole {
                let room = max - text.len();
                text.push_str(cut(piece, room));
                whole = piece.len() <= room;
            }
            // Failing makes a `Display` with megabytes still to write give up.
            if whole { Ok(()) } else { Err(fmt::Error) }
        });
        whole &= printed.is_ok();
        Self { text, whole }
    }
}

/// Gives `write` each piece that the value prints, until that fails.
pub(crate) fn print_to(
    value: fmt::Arguments<'_>,
    write: impl FnMut(&str) -> fmt::Result,
) -> fmt::Result {
    struct Writer<F>(F);

    impl<F: FnMut(&str) -> fmt::Result> Write for Writer<F> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0(text)
        }
    }
    Writer(write).write_fmt(value)
}

/// Whether the value prints more than `length` bytes.
pub(crate) fn is_longer(value: fmt::Arguments<'_>, mut length: usize) -> bool {
    let count = |piece: &str| {
        length = length.checked_sub(piece.len()).ok_or(fmt::Error)?;
        Ok(())
    };
    print_to(value, count).is_err()
}

/// Undoes what `Debug` does to the `str` that the text starts with, and gives the rest too.
pub(crate) fn unquote(quoted: &str) -> Option<(String, &str)> {
    let (mut text, mut rest) = (String::new(), quoted.strip_prefix('"')?.chars());
    loop {
        text.push(match rest.next()? {
            '"' => return Some((text, rest.as_str())),
            '\\' => match rest.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                '0' => '\0',
                'u' => {
                    let digits: String = rest.by_ref().skip(1).take_while(|&c| c != '}').collect();
                    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
                }
                c => c,
            },
            c => c,
        });
    }
}
