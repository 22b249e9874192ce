//! The token after `Bearer`, wherever that stands.

use super::{Places, ends_with_ignoring_case, place_of};

/// A word that is longer than this is no prose.
const MAX_WORD: usize = 19;

pub(super) fn tokens(text: &str) -> Places {
    let mut places = Places::new();
    for (at, _) in text.match_indices(' ') {
        if ends_with_ignoring_case(&text[..at], "bearer") {
            let token = token_at(text[at..].trim_start_matches(' '));
            let token = token.filter(|token| !is_prose(token));
            places.extend(token.map(|token| place_of(token, text)));
        }
    }
    places
}

fn token_at(text: &str) -> Option<&str> {
    let is_in_token = |c: char| c.is_ascii_alphanumeric() || "-._~+/=|:%".contains(c);
    let (token, rest) = text.split_at(text.find(|c| !is_in_token(c)).unwrap_or(text.len()));
    // A challenge has parameters in that place, as in `Bearer realm="shop"`.
    let is_parameter = token.ends_with('=')
        && rest
            .trim_start_matches('\\')
            .strip_prefix('"')
            .is_some_and(|value| value.starts_with(char::is_alphanumeric));
    let token = token.trim_end_matches(['.', ':']);
    (!token.is_empty() && !is_parameter).then_some(token)
}

/// As in "the bearer token has expired".
pub(super) fn is_prose(word: &str) -> bool {
    let is_lower = |byte: u8| byte.is_ascii_lowercase() || byte == b'-';
    word.len() <= MAX_WORD
        && word.starts_with(char::is_alphabetic)
        && word.bytes().skip(1).all(is_lower)
}
