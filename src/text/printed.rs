//! Prints and cuts text up to a size limit, since a foreign `Display` may write megabytes.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// The most bytes of any one text that a report shows.
pub(crate) const MAX_SHOWN: usize = 4096;
/// The most bytes of a text that are read and scrubbed. The limit leaves space for a masked body
/// and a prefix.
pub(crate) const MAX_READ: usize = 17 * 1024;
/// Appended to a text whose end is left out.
pub(super) const CUT_END: &str = "... (cut)";
/// Replaces the omitted middle of a text, or of a chain of texts.
pub(crate) const CUT_MIDDLE: &str = "... (cut) ...";

/// Returns the longest prefix of `text` that has at most `max` bytes.
pub(crate) fn cut(text: &str, max: usize) -> &str {
    let mut end = max.min(text.len());
    while !text.is_char_boundary(end) {
        end -= 1;
    }
    &text[..end]
}

/// Returns the longest suffix of `text` that has at most `max` bytes.
fn end_of(text: &str, max: usize) -> &str {
    let mut start = text.len().saturating_sub(max);
    while !text.is_char_boundary(start) {
        start += 1;
    }
    &text[start..]
}

/// Returns the start and the end of `text`, with at most `max` bytes together. The end is empty if
/// the whole text fits.
pub(crate) fn both_ends(text: &str, max: usize) -> [&str; 2] {
    if text.len() <= max {
        [text, ""]
    } else {
        [cut(text, max / 2), end_of(text, max / 2)]
    }
}

/// Replaces the middle of a text of over `max` bytes with [`CUT_MIDDLE`]. The end is kept because
/// an error's reason tends to come last.
pub(crate) fn cut_middle(text: Cow<'_, str>, max: usize) -> Cow<'_, str> {
    match both_ends(&text, max) {
        [_, ""] => text,
        ends => ends.join(CUT_MIDDLE).into(),
    }
}

/// What to do with a piece, which is the string of one `write_str` call by a `Display`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Piece {
    Keep,
    Skip,
    /// Leave out this piece and all that follow.
    Stop,
}

/// The output of a value's `Display`, up to a size limit.
pub(crate) struct Printed {
    pub(crate) text: String,
    /// Whether `text` is the complete output: `Display` succeeded, and nothing was cut or skipped.
    pub(crate) whole: bool,
}

impl Printed {
    /// Prints [`MAX_READ`] bytes of `value` and one character more, by which a `Filter` can tell
    /// that the text is truncated. If the `Display` fails, the text ends in [`CUT_END`].
    pub(crate) fn of(value: impl fmt::Display) -> Self {
        Self::of_pieces(value, |_| Piece::Keep)
    }

    /// Like [`of`](Self::of), but with only the pieces that `choose` keeps.
    pub(crate) fn of_pieces(
        value: impl fmt::Display,
        mut choose: impl FnMut(&str) -> Piece,
    ) -> Self {
        let mut has_omitted = false;
        let mut read = Self::start_of_pieces(value, MAX_READ + 4, |piece| {
            let choice = choose(piece);
            has_omitted |= choice != Piece::Keep;
            choice
        });
        // Neither `choose` nor the limit shortened the text, so the `Display` itself failed.
        if !read.whole && !has_omitted && read.text.len() <= MAX_READ {
            read.text.push_str(CUT_END);
        }
        read
    }

    /// Prints at most `max` bytes of `value`.
    pub(crate) fn start_of(value: impl fmt::Display, max: usize) -> Self {
        Self::start_of_pieces(value, max, |_| Piece::Keep)
    }

    /// Prints at most `max` bytes of the pieces that `choose` keeps.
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
            // Returning an error stops a `Display` that still has megabytes to write.
            if has_stopped { Err(fmt::Error) } else { Ok(()) }
        });
        let whole = printed.is_ok() && !has_stopped && !has_skipped;
        Self { text, whole }
    }
}

/// Calls `write` with each piece that `value` prints, until `write` returns an error.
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

/// Whether `value` prints more than `length` bytes, or fails to print.
pub(crate) fn is_longer(value: fmt::Arguments<'_>, mut length: usize) -> bool {
    let count = |piece: &str| {
        length = length.checked_sub(piece.len()).ok_or(fmt::Error)?;
        Ok(())
    };
    print_to(value, count).is_err()
}

/// Parses the `Debug` of a `str` at the start of `quoted`, and returns the unescaped string and the
/// remaining text. For example, `"a\"b" c` yields `a"b` and the ` c` after the closing quote.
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
