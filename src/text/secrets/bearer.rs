//! Finds the token after the word `Bearer`, anywhere in a text.

use super::{Ranges, ends_with_ignoring_case, range_of};

/// The most bytes that a word of prose may have.
const MAX_WORD: usize = 19;

pub(super) fn tokens(text: &str) -> Ranges {
    let mut ranges = Ranges::new();
    for (at, _) in text.match_indices(' ') {
        if ends_with_ignoring_case(&text[..at], "bearer") {
            let token = token_at(text[at..].trim_start_matches(' '));
            let token = token.filter(|token| !is_prose(token));
            ranges.extend(token.map(|token| range_of(token, text)));
        }
    }
    ranges
}

/// Returns the token that `text` starts with.
fn token_at(text: &str) -> Option<&str> {
    let is_in_token = |c: char| c.is_ascii_alphanumeric() || "-._~+/=|:%".contains(c);
    let (token, rest) = text.split_at(text.find(|c| !is_in_token(c)).unwrap_or(text.len()));
    // In a challenge, a parameter follows the scheme in place of a token: `Bearer realm="shop"`.
    let is_parameter = token.ends_with('=')
        && rest
            .trim_start_matches('\\')
            .strip_prefix('"')
            .is_some_and(|value| value.starts_with(char::is_alphanumeric));
    let token = token.trim_end_matches(['.', ':']);
    (!token.is_empty() && !is_parameter).then_some(token)
}

/// Whether `word` looks like an ordinary word and not a token: short, and lower-case after the
/// first letter. This keeps "the bearer token has expired" readable.
pub(super) fn is_prose(word: &str) -> bool {
    let is_lower = |byte: u8| byte.is_ascii_lowercase() || byte == b'-';
    word.len() <= MAX_WORD
        && word.starts_with(char::is_alphabetic)
        && word.bytes().skip(1).all(is_lower)
}
