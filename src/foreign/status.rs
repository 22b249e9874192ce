//! The text of tonic's `Status`. It may be in a copy, or in a program without the `tonic` feature.
//!
//! A status prints as `code: 'Internal error', message: "sorry", source: Custom { .. }`.

use std::error::Error;
use std::iter::successors;

use super::debug;
use crate::text::{MAX_READ, Piece, Printed, unquote};

const BEFORE_CODE: &str = "code: '";
const BEFORE_MESSAGE: &str = "', message: ";
const BEFORE_SOURCE: &str = ", source: ";

/// The longest `Debug` of a status's source that is skipped in order to read on after it.
const MAX_SKIPPED: usize = 1024 * 1024;

/// Chooses the pieces of an error's text, and leaves out the `Debug` of the source of a status in it.
///
/// That source is a later link of the chain, and its `Debug` may resolve a backtrace. So printing
/// stops there, unless `error` wraps the status and may have more to say. No type can be asked, as
/// the error may be borrowed.
pub(crate) fn without_source(error: Option<&dyn Error>) -> impl FnMut(&str) -> Piece + '_ {
    let mut is_status = false;
    let (mut to_skip, mut skipped) = (String::new(), 0);
    move |piece| {
        if skipped < to_skip.len() {
            let is_expected = to_skip.as_bytes()[skipped..].starts_with(piece.as_bytes());
            skipped += piece.len();
            return if is_expected {
                Piece::Skip
            } else {
                Piece::Stop
            };
        }
        is_status |= piece == BEFORE_CODE;
        if !is_status || piece != BEFORE_SOURCE {
            return Piece::Keep;
        }
        match error.and_then(debug_of_wrapped_source) {
            Some(debug) => (to_skip, skipped) = (debug, 0),
            None => return Piece::Stop,
        }
        Piece::Skip
    }
}

/// The `Debug` of the source of the first status beneath `error`.
fn debug_of_wrapped_source(error: &dyn Error) -> Option<String> {
    let is_status = |link: &&dyn Error| {
        let prints_as_one = Printed::start_of(link, BEFORE_CODE.len()).text == BEFORE_CODE;
        let debug = prints_as_one.then(|| debug::start_of(link, 16)).flatten();
        debug.is_some_and(|debug| debug.text.starts_with("Status {"))
    };
    let links = successors(error.source(), |link| (*link).source()).map(|link| link as &dyn Error);
    let source = links.take(8).find(is_status)?.source()?;
    let debug = Printed::start_of(format_args!("{source:?}"), MAX_SKIPPED);
    debug.whole.then_some(debug.text)
}

/// The text with a status's message in place of `code: '..', message: ".."`, if it has that.
/// With no message, the code's description takes its place.
pub(crate) fn shorten(text: &str) -> Option<String> {
    // A text that was too long to read must stay too long, or its torn end would be shown.
    if text.len() > MAX_READ || !text.contains('\'') {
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
