//! The text of tonic's `Status`. It may be in a copy, or in a program without the `tonic` feature.
//!
//! A status prints as `code: 'Internal error', message: "sorry", source: Custom { .. }`.

use crate::text::unquote;

const BEFORE_CODE: &str = "code: '";
const BEFORE_MESSAGE: &str = "', message: ";
const BEFORE_SOURCE: &str = ", source: ";

/// Tells, of each piece that an error prints, whether the text of a status in it has ended there.
///
/// What follows is the `Debug` of its source. That may resolve a backtrace, and is left out if the
/// chain `has_source` as a link of its own. The type can't be asked, as the error may be borrowed,
/// or a wrapper that prints a status.
pub(crate) fn ends_before(has_source: bool) -> impl FnMut(&str) -> bool {
    let mut is_status = false;
    move |piece| {
        is_status |= piece == BEFORE_CODE;
        is_status && has_source && piece == BEFORE_SOURCE
    }
}

/// The text with a status's message in place of `code: '..', message: ".."`, if it has that.
/// With no message, the code's description takes its place.
pub(crate) fn shorten(text: &str) -> Option<String> {
    if !text.contains('\'') {
        return None;
    }
    let (before, rest) = text.split_once(BEFORE_CODE)?;
    // One description has an apostrophe.
    let is_in_description = |c: char| c.is_ascii_alphabetic() || matches!(c, ' ' | '\'');
    let end = rest.find(|c| !is_in_description(c)).unwrap_or(rest.len());
    let code = rest[..end].strip_suffix('\'')?;
    let Some(quoted) = rest[code.len()..].strip_prefix(BEFORE_MESSAGE) else {
        return (before.is_empty() && end == rest.len()).then(|| code.to_owned());
    };
    let (message, after) = unquote(quoted)?;
    Some([before, &message, after].concat())
}
