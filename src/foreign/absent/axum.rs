use http::{Extensions, StatusCode, Uri};

use super::link::Link;

#[derive(Clone)]
pub(crate) enum MatchedPath {}

impl MatchedPath {
    pub(crate) fn as_str(&self) -> &str {
        match *self {}
    }
}

pub(crate) fn matched_path(_: &Extensions) -> Option<MatchedPath> {
    None
}

pub(crate) fn original_uri(_: &Extensions) -> Option<&Uri> {
    None
}

pub(crate) fn rejection(_: Link<'_>) -> Option<(StatusCode, String)> {
    None
}

pub(crate) fn is_length_limit(_: Link<'_>) -> bool {
    false
}
