use std::error::Error as _;
use std::fmt::Debug;

use super::debug;
use super::link::{Link, downcast};

/// Whether the link is what axum's `Body` puts around a body's error. tonic's routes use it too.
pub(crate) fn is_body_error(link: Link<'_>) -> bool {
    let inner = downcast::<axum_core::Error>(link).and_then(|error| error.source());
    inner.is_some_and(|inner| !start_of(inner).is_some_and(|start| is_of_a_codec(&start)))
}

fn start_of(inner: Link<'_>) -> Option<String> {
    Some(debug::start_of(&inner, 32)?.text)
}

/// Whether a `Debug` that starts so is serde's, or that of a text that isn't UTF-8. axum keeps those
/// errors in the same type, in its rejections and for an SSE event. Their bytes had been read,
/// perhaps from a store.
fn is_of_a_codec(start: &str) -> bool {
    const STARTS: [&str; 3] = ["Error(", "Error {\n    path:", "FromUtf8Error"];
    STARTS.iter().any(|known| start.starts_with(known))
}

/// Whether `error` is such an error, or stands for one, where its type can't be asked: it may be
/// borrowed, transparent or an `io::Error`. Its `Debug` then has `source` as the `inner` of an `Error`.
pub(crate) fn hides_body_error(error: &dyn Debug, source: Link<'_>) -> bool {
    if source.is::<axum_core::Error>() {
        return false;
    }
    let Some(source) = start_of(source).filter(|start| !is_of_a_codec(start)) else {
        return false;
    };
    let Some(error) = debug::start_of(error, 1024) else {
        return false;
    };
    let first_word = source.split_whitespace().next().unwrap_or_default();
    let words: Vec<_> = error.text.split_whitespace().collect();
    let is_it =
        |words: &[&str]| words[..3] == ["Error", "{", "inner:"] && words[3].starts_with(first_word);
    words.windows(4).any(is_it)
}
