//! The text of tonic's `Status`. It may be in a copy, or in a program without the `tonic` feature.

use crate::text::unquote;

const START: &str = "code: '";

/// The text with a status's message in place of `code: '..', message: ".."`, if it has that.
/// With no message, the code's description takes its place.
pub(crate) fn shorten(text: &str) -> Option<String> {
    // It is quicker to ask whether than where.
    let (before, rest) = text.contains(START).then(|| text.split_once(START))??;
    let (code, rest) = rest.split_once('\'')?;
    let Some(quoted) = rest.strip_prefix(", message: ") else {
        return (before.is_empty() && rest.is_empty()).then(|| code.to_owned());
    };
    let (message, after) = unquote(quoted)?;
    Some([before, &message, after].concat())
}
