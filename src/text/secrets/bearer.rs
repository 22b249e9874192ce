//! The token after `Bearer`, and that of any `Authorization` header which is written without quotes.

use super::{Places, place_of};

/// A word that is longer than this is no prose.
const MAX_WORD: usize = 19;

pub(super) fn tokens(text: &str) -> Places {
    let mut places = Places::new();
    let bytes = text.as_bytes();
    let may_end_scheme = |at: usize| text[..at].ends_with(['r', 'c', 'n', 'R', 'C', 'N']);
    for (at, _) in text
        .match_indices(' ')
        .filter(|&(at, _)| may_end_scheme(at))
    {
        let before = &bytes[..at];
        let schemes = ["bearer", "basic", "token"].map(|scheme| strip_suffix(before, scheme));
        let is_header =
            |name: &&[u8]| strip_suffix(name.trim_ascii_end(), "authorization:").is_some();
        let is_sure = schemes.iter().flatten().any(is_header);
        if is_sure || schemes[0].is_some() {
            let token = token_at(text[at..].trim_start_matches(' '));
            let token = token.filter(|token| is_sure || !is_prose(token));
            places.extend(token.map(|token| place_of(token, text)));
        }
    }
    places
}

fn strip_suffix<'a>(text: &'a [u8], suffix: &str) -> Option<&'a [u8]> {
    let (before, end) = text.split_at(text.len().checked_sub(suffix.len())?);
    end.eq_ignore_ascii_case(suffix.as_bytes())
        .then_some(before)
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
fn is_prose(word: &str) -> bool {
    let is_lower = |byte: u8| byte.is_ascii_lowercase() || byte == b'-';
    word.len() <= MAX_WORD
        && word.starts_with(char::is_alphabetic)
        && word.bytes().skip(1).all(is_lower)
}
