//! Printing a value that may have megabytes to say.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// The most bytes of any one text that a report shows.
pub(crate) const MAX_SHOWN: usize = 4096;
/// The longest text that is scrubbed whole. It has room for a masked body and a prefix.
pub(crate) const MAX_READ: usize = 17 * 1024;
/// Follows the start of a text whose end is left out.
pub(super) const CUT_END: &str = "... (cut)";
/// Stands for the middle of a text, or of a chain of texts.
pub(crate) const CUT_MIDDLE: &str = "... (cut) ...";

/// The longest prefix of `text` that has at most `max` bytes.
pub(crate) fn cut(text: &str, max: usize) -> &str {
    let mut end = max.min(text.len());
    while !text.is_char_boundary(end) {
        end -= 1;
    }
    &text[..end]
}

/// The longest suffix of `text` that has at most `max` bytes.
fn end_of(text: &str, max: usize) -> &str {
    let mut start = text.len().saturating_sub(max);
    while !text.is_char_boundary(start) {
        start += 1;
    }
    &text[start..]
}

/// The start and the end of `text`, with at most `max` bytes together. The end is empty if the
/// whole text fits.
pub(crate) fn both_ends(text: &str, max: usize) -> [&str; 2] {
    if text.len() <= max {
        [text, ""]
    } else {
        [cut(text, max / 2), end_of(text, max / 2)]
    }
}

/// Leaves out the middle of a text that has more than `max` bytes. A reason tends to come last.
pub(crate) fn cut_middle(text: Cow<'_, str>, max: usize) -> Cow<'_, str> {
    match both_ends(&text, max) {
        [_, ""] => text,
        ends => ends.join(CUT_MIDDLE).into(),
    }
}

/// What to do with one of the pieces that a `Display` writes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Piece {
    Keep,
    Skip,
    /// Leave out this piece and all that follow.
    Stop,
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
        Self::of_pieces(value, |_| Piece::Keep)
    }

    /// The same, with only the pieces that `choose` keeps.
    pub(crate) fn of_pieces(
        value: impl fmt::Display,
        mut choose: impl FnMut(&str) -> Piece,
    ) -> Self {
        let mut is_chosen = false;
        let mut read = Self::start_of_pieces(value, MAX_READ + 4, |piece| {
            let choice = choose(piece);
            is_chosen |= choice != Piece::Keep;
            choice
        });
        // The value's own `Display` has failed.
        if !read.whole && !is_chosen && read.text.len() <= MAX_READ {
            read.text.push_str(CUT_END);
        }
        read
    }

    /// At most `max` bytes.
    pub(crate) fn start_of(value: impl fmt::Display, max: usize) -> Self {
        Self::start_of_pieces(value, max, |_| Piece::Keep)
    }

    /// At most `max` bytes of the pieces that `choose` keeps.
    pub(crate) fn start_of_pieces(
        value: impl fmt::Display,
        max: usize,
        mut choose: impl FnMut(&str) -> Piece,
    ) -> Self {
        let mut text = String::with_capacity(max.min(256));
        let (mut has_stopped, mut has_skipped) = (false, false);
        let printed = print_to(format_args!("{value}"), |piece| {
            match if has_stopped {
                Piece::Stop
            } else {
                choose(piece)
            } {
                Piece::Keep => {
                    let room = max - text.len();
                    text.push_str(cut(piece, room));
                    has_stopped = piece.len() > room;
                }
                Piece::Skip => has_skipped = true,
                Piece::Stop => has_stopped = true,
            }
            // Failing makes a `Display` with megabytes still to write give up.
            if has_stopped { Err(fmt::Error) } else { Ok(()) }
        });
        let whole = printed.is_ok() && !has_stopped && !has_skipped;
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
