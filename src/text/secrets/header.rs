//! The values of `Authorization` and `Cookie`, which have blanks in them even without quotes.
//!
//! Examples are `authorization=ApiKey k1`, `Authorization: Digest user="ann", response="r1"` and
//! `Cookie: theme=dark; session=s1`.

use super::bearer::is_prose;
use super::{CLOSING, MASK, NEAR, Places, ends_with_ignoring_case, place_of, value};
use crate::text::cut;

/// After a `:`, these schemes stay in the text, and only their credentials go.
const PLAIN_SCHEMES: [&str; 3] = ["basic", "bearer", "token"];

/// How the name and its value are written.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// `authorization=value`
    Assigned,
    /// `Authorization: value`
    Header,
    /// `authorization: value`, which may as well be a sentence.
    LowerCase,
}

pub(super) fn authorizations(text: &str) -> Places {
    values(text, "authorization", credentials)
}

pub(super) fn cookies(text: &str) -> Places {
    values(text, "cookie", |value, _| {
        starts_pair(value).then(|| list(value, ';'))
    })
}

/// The secrets that `read` finds in what follows each `name:` or `name=`.
fn values(text: &str, name: &str, read: fn(&str, Spelling) -> Option<&str>) -> Places {
    let (mut places, mut done) = (Places::new(), 0);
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
            places.push(place_of(secret, text));
            done = place_of(secret, text).end;
        }
    }
    places
}

/// The credentials that `value` starts with, and their scheme. `None` if `value` is prose.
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
        let whole = &value[..place_of(credentials, value).end];
        return Some(if is_plain && spelling != Spelling::Assigned {
            credentials
        } else {
            whole
        });
    }
    // After a `=`, one word is a named secret like any other.
    let is_secret = spelling != Spelling::Assigned
        && (looks_secret(first)
            || (spelling == Spelling::Header && !is_followed && !first.contains(['(', ':'])));
    is_secret.then(|| list(value, ','))
}

/// As `Negotiate`, `ApiKey` and `AWS4-HMAC-SHA256` are, and as a random token isn't.
fn may_be_scheme(word: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    let digits = word.matches(|c: char| c.is_ascii_digit()).count();
    word.len() <= 24
        && word.starts_with(char::is_alphabetic)
        && word.chars().all(is_in_name)
        && (digits <= 1 || word.contains('-'))
}

fn word(text: &str) -> &str {
    text[..item_length(text)].trim_end_matches(CLOSING)
}

/// The items that the text starts with, each but the last ending in `separator`.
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

/// An item ends at a blank, at an escaped line break, or with the string that it is in. A quoted
/// value after a `=` belongs to the item.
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
                let rest = text[place_of(quoted, text).end..].trim_start_matches('\\');
                at = text.len() - rest.len().saturating_sub(1);
            }
            _ => at += c.len_utf8(),
        }
    }
    at
}

fn starts_pair(text: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "_-.$%[]".contains(c);
    let name = cut(text, 2 * NEAR).split_once('=').map(|(name, _)| name);
    name.is_some_and(|name| !name.is_empty() && name.chars().all(is_in_name))
}
