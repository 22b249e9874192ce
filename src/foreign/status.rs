//! The text of tonic's `Status`. It may be in a copy, or in a program without the `tonic` feature.

use crate::text::unquote;

/// What comes before the code's description, and before the message: from tonic 0.14.3, and before.
const SPELLINGS: [(&str, &str); 2] = [("code: '", "', message: "), ("status: '", "', self: ")];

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
