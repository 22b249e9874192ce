use std::fmt::Debug;

use super::debug;
use super::link::{Link, downcast};

/// Whether the link is what axum's `Body` puts around a body's error. tonic's routes use it too.
pub(crate) fn is_body_error(link: Link<'_>) -> bool {
    downcast::<axum_core::Error>(link).is_some()
}

/// Whether `error` is such an error, or stands for one, where its type can't be asked: it may be
/// borrowed, transparent or an `io::Error`. Its `Debug` then has `source` as the `inner` of an `Error`.
pub(crate) fn hides_body_error(error: &dyn Debug, source: Link<'_>) -> bool {
    let (Some(error), Some(source)) = (debug::start_of(error, 1024), debug::start_of(&source, 32))
    else {
        return false;
    };
    let first_word = source.text.split_whitespace().next().unwrap_or_default();
    let words: Vec<_> = error.text.split_whitespace().collect();
    let is_it =
        |words: &[&str]| words[..3] == ["Error", "{", "inner:"] && words[3].starts_with(first_word);
    words.windows(4).any(is_it)
}
