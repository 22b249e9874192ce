//! Trims the `Display` output of tonic's `Status`.
//!
//! A status prints as `code: 'Internal error', message: "sorry", source: Custom { .. }`. This file
//! goes by that text and not by the type, because the text may come from a copy of an error, or
//! from a program without the `tonic` feature.

use std::error::Error;
use std::iter::successors;

use super::debug;
use crate::text::{MAX_READ, Piece, Printed, unquote};

const BEFORE_CODE: &str = "code: '";
const BEFORE_MESSAGE: &str = "', message: ";
const BEFORE_SOURCE: &str = ", source: ";

/// The most bytes of a status's source that [`without_source`] skips. At a longer source, printing
/// stops.
const MAX_SKIPPED: usize = 1024 * 1024;

/// Returns a chooser for [`Printed::of_pieces`] that omits a status's `, source: ..` from the text
/// of `error`.
///
/// The source is a later link of the chain anyway, and the source's `Debug` may resolve a
/// backtrace. So printing stops at the source. But if `error` wraps the status, more text may
/// follow, so only the source is skipped. `error` may not be `'static`, which rules out a downcast.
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

/// Returns the `Debug` output of the source of the first status beneath `error`.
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

/// Replaces a status's `code: '..', message: ".."` in `text` with the bare message. Returns `None`
/// if `text` has no status. A text that is only a status with no message becomes the code's
/// description.
///
/// ```text
/// lookup: code: 'Internal error', message: "sorry"   ->   lookup: sorry
/// code: 'Internal error'                             ->   Internal error
/// ```
pub(crate) fn shorten(text: &str) -> Option<String> {
    // A truncated text must stay longer than `MAX_READ`. Otherwise `Filter` would show the end,
    // which may hold half a secret.
    if text.len() > MAX_READ || !text.contains('\'') {
        return None;
    }
    let (before, rest) = text.split_once(BEFORE_CODE)?;
    // The description of one of tonic's codes contains an apostrophe.
    let is_in_description = |c: char| c.is_ascii_alphabetic() || matches!(c, ' ' | '\'');
    let end = rest.find(|c| !is_in_description(c)).unwrap_or(rest.len());
    let code = rest[..end].strip_suffix('\'')?;
    let Some(quoted) = rest[code.len()..].strip_prefix(BEFORE_MESSAGE) else {
        return (before.is_empty() && end == rest.len()).then(|| code.to_owned());
    };
    let (message, after) = unquote(quoted)?;
    Some([before, &message, after].concat())
}
