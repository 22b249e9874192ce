//! The text of tonic's `Status`. It may be in a copy, or in a program without the `tonic` feature.

use crate::text::unquote;

/// What comes before the code's description, and before the message: from tonic 0.14.3, and before.
const SPELLINGS: [(&str, &str); 2] = [("code: '", "', message: "), ("status: '", "', self: ")];

/// Tells, of each piece that an error prints, whether the text of a status in it has ended there.
///
/// What follows is its metadata, before tonic 0.14.3, and the `Debug` of its source. That may
/// resolve a backtrace, and is left out if the chain `has_source` as a link of its own. The type
/// can't be asked, as the error may be borrowed, or a wrapper that prints a status.
pub(crate) fn ends_before(has_source: bool) -> impl FnMut(&str) -> bool {
    let mut is_status = false;
    move |piece| {
        is_status |= SPELLINGS.iter().any(|(start, _)| piece == *start);
        is_status && (piece == ", metadata: " || (has_source && piece == ", source: "))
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
