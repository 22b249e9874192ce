//! Finds the values of `Authorization` and `Cookie`, which may contain spaces even when unquoted.
//!
//! Examples are `authorization=ApiKey k1`, `Authorization: Digest user="ann", response="r1"` and
//! `Cookie: theme=dark; session=s1`.

use super::bearer::is_prose;
use super::{CLOSING, MASK, NEAR, Ranges, ends_with_ignoring_case, range_of, value};
use crate::text::cut;

/// The schemes that stay readable after a `:`, as in `Authorization: Basic ***`. Any other scheme
/// is masked along with the credentials.
const PLAIN_SCHEMES: [&str; 3] = ["basic", "bearer", "token"];

/// How a header's name and value are written.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// `authorization=value`
    Assigned,
    /// `Authorization: value`
    Header,
    /// `authorization: value`, which could also be prose.
    LowerCase,
}

pub(super) fn authorizations(text: &str) -> Ranges {
    values(text, "authorization", credentials)
}

pub(super) fn cookies(text: &str) -> Ranges {
    values(text, "cookie", |value, _| {
        starts_pair(value).then(|| list(value, ';'))
    })
}

/// Finds the value after each `name:` or `name=`. A quoted value is taken whole, and `read` picks
/// the secret out of an unquoted value.
fn values(text: &str, name: &str, read: fn(&str, Spelling) -> Option<&str>) -> Ranges {
    let (mut ranges, mut done) = (Ranges::new(), 0);
    let marks = text.bytes().enumerate();
    for (at, mark) in marks.filter(|(_, byte)| matches!(byte, b':' | b'=')) {
        let before = text[..at].trim_end_matches([' ', '"', '\'', '\\']);
        if at < done || !ends_with_ignoring_case(before, name) {
            continue;
        }
        let spelling = match mark {
            b'=' => Spelling::Assigned,
            _ if before.as_bytes()[before.len() - name.len()].is_ascii_uppercase() => {
                Spelling::Header
            }
            _ => Spelling::LowerCase,
        };
        let rest = text[at + 1..].trim_start_matches([' ', '\t', '[']);
        let secret = value::quoted(rest).or_else(|| read(rest, spelling));
        if let Some(secret) = secret.filter(|secret| !secret.is_empty() && !rest.starts_with(MASK))
        {
            ranges.push(range_of(secret, text));
            done = range_of(secret, text).end;
        }
    }
    ranges
}

/// Returns the part of an unquoted `Authorization` value to mask: the credentials, with the scheme
/// unless [`PLAIN_SCHEMES`] applies. Returns `None` if `value` looks like prose.
fn credentials(value: &str, spelling: Spelling) -> Option<&str> {
    let first = word(cut(value, NEAR));
    let rest = value[first.len()..].trim_start_matches(' ');
    let second = word(cut(rest, NEAR));
    let is_followed = !second.is_empty() && first.len() + rest.len() < value.len();
    let is_plain = PLAIN_SCHEMES
        .iter()
        .any(|name| name.eq_ignore_ascii_case(first));

    let looks_secret = |word: &str| word.len() >= 8 && !is_prose(word) && !word.contains('(');
    let is_capitalised = first.starts_with(char::is_uppercase);
    let has_scheme = is_followed
        && may_be_scheme(first)
        && (is_plain
            || (is_capitalised && (spelling != Spelling::LowerCase || !is_prose(first)))
            || (looks_secret(second) && (is_capitalised || !starts_pair(second))));
    if has_scheme {
        let credentials = list(rest, ',');
        let whole = &value[..range_of(credentials, value).end];
        return Some(if is_plain && spelling != Spelling::Assigned {
            credentials
        } else {
            whole
        });
    }
    // A single word after a `=` is left to `named::values`.
    let is_secret = spelling != Spelling::Assigned
        && (looks_secret(first)
            || (spelling == Spelling::Header && !is_followed && !first.contains(['(', ':'])));
    is_secret.then(|| list(value, ','))
}

/// Whether `word` looks like a scheme, such as `Negotiate`, `ApiKey` or `AWS4-HMAC-SHA256`, and not
/// like a random token.
fn may_be_scheme(word: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    let digits = word.matches(|c: char| c.is_ascii_digit()).count();
    word.len() <= 24
        && word.starts_with(char::is_alphabetic)
        && word.chars().all(is_in_name)
        && (digits <= 1 || word.contains('-'))
}

/// Returns the first item of `text`, without trailing punctuation.
fn word(text: &str) -> &str {
    text[..item_length(text)].trim_end_matches(CLOSING)
}

/// Returns the list that `text` starts with, in which each item but the last ends in `separator`.
/// For `a=1; b=2 was sent` and `;`, the list is `a=1; b=2`.
fn list(text: &str, separator: char) -> &str {
    let mut end = item_length(text);
    loop {
        let rest = text[end..].trim_start_matches(' ');
        let has_more = starts_pair(rest)
            || cut(rest, NEAR)
                .split(' ')
                .next()
                .is_some_and(|flag| flag.ends_with(';'));
        let length = if text[..end].ends_with(separator) && has_more {
            item_length(rest)
        } else {
            0
        };
        if length == 0 {
            return text[..end].trim_end_matches(CLOSING);
        }
        end = text.len() - rest.len() + length;
    }
}

/// Returns the length of the first item in `text`. An item ends at whitespace, at an escaped line
/// break, or at the closing quote of an enclosing string. A quoted value after a `=` belongs to the
/// item, as in `user="ann lee"`.
fn item_length(text: &str) -> usize {
    let closes =
        |after: &str| after.is_empty() || after.starts_with([',', ' ', '}', ')', ']', '\n']);
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let after = &text[at + c.len_utf8()..];
        match c {
            '"' | '\'' | '`' if closes(after) => break,
            '\\' if after.starts_with(['r', 'n']) => break,
            _ if c.is_whitespace() => break,
            '=' if !closes(after.trim_start_matches('\\').get(1..).unwrap_or_default()) => {
                let Some(quoted) = value::quoted(after) else {
                    at += 1;
                    continue;
                };
                let rest = text[range_of(quoted, text).end..].trim_start_matches('\\');
                at = text.len() - rest.len().saturating_sub(1);
            }
            _ => at += c.len_utf8(),
        }
    }
    at
}

/// Whether `text` starts with `name=`, as a cookie or an authorization parameter does.
fn starts_pair(text: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "_-.$%[]".contains(c);
    let name = cut(text, 2 * NEAR).split_once('=').map(|(name, _)| name);
    name.is_some_and(|name| !name.is_empty() && name.chars().all(is_in_name))
}
