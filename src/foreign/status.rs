//! The text of tonic's `Status`. It may be in a copy, or in a program without the `tonic` feature.

use std::cell::Cell;
use std::fmt::{self, Display};

use crate::text::{print_to, unquote};

/// What comes before the code's description, and before the message: from tonic 0.14.3, and before.
const SPELLINGS: [(&str, &str); 2] = [("code: '", "', message: "), ("status: '", "', self: ")];

/// Prints an error up to the metadata of a status in it, and up to the `Debug` of that one's source.
///
/// The source has a link of its own, and its `Debug` may resolve a backtrace. The type can't be
/// asked, as the error may be borrowed, or a wrapper that prints a status.
pub(crate) struct UpToSource<'a> {
    pub(crate) error: &'a dyn Display,
    /// Without a link that leads to the source, only the status tells of it.
    pub(crate) has_source: bool,
    pub(crate) is_cut: Cell<bool>,
}

impl Display for UpToSource<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut is_status = false;
        let write = |piece: &str| {
            is_status |= SPELLINGS.iter().any(|(start, _)| piece == *start);
            // Before 0.14.3, tonic prints a status's metadata too.
            if is_status && (piece == ", metadata: " || (self.has_source && piece == ", source: "))
            {
                self.is_cut.set(true);
                return Err(fmt::Error);
            }
            f.write_str(piece)
        };
        let printed = print_to(format_args!("{}", self.error), write);
        if self.is_cut.get() { Ok(()) } else { printed }
    }
}

/// The text with a status's message in place of `code: '..', message: ".."`, if it has that.
/// With no message, the code's description takes its place.
pub(crate) fn shorten(text: &str) -> Option<String> {
    if !text.contains('\'') {
        return None;
    }
    SPELLINGS.into_iter().find_map(|(start, middle)| {
        let (before, rest) = text.split_once(start)?;
        // One description has an apostrophe.
        let is_in_description = |c: char| c.is_ascii_alphabetic() || matches!(c, ' ' | '\'');
        let end = rest.find(|c| !is_in_description(c)).unwrap_or(rest.len());
        let code = rest[..end].strip_suffix('\'')?;
        let Some(quoted) = rest[code.len()..].strip_prefix(middle) else {
            return (before.is_empty() && end == rest.len()).then(|| code.to_owned());
        };
        let (message, after) = unquote(quoted)?;
        Some([before, &message, after].concat())
    })
}
