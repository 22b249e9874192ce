//! Finds the values of secret names such as `password`, in connection strings, `Debug` output, JSON
//! and command lines.

use super::{MASK, NEAR, Ranges, range_of, url, value};
use crate::text::{cut, occurrences};

/// The endings that make a name a secret name. See [`is_secret`].
const NAMES: [&str; 19] = [
    "accesskey",
    "accesssignature",
    "accountkey",
    "apikey",
    "authorization",
    "cookie",
    "cookiestring",
    "credential",
    "credentials",
    "passphrase",
    "passwd",
    "password",
    "passwordconfirm",
    "passwordconfirmation",
    "privatekey",
    "pwd",
    "secret",
    "secretkey",
    "token",
];

/// Finds the value of each secret name, as in `password=x` or `"token": "x"`, and the secrets in
/// the `Debug` of a `url::Url`.
pub(super) fn values(text: &str) -> Ranges {
    let (mut ranges, mut done) = (Ranges::new(), 0);
    let (mut url, mut refused) = (UrlFields::default(), None);
    while let Some(skipped) = text.as_bytes()[done..]
        .iter()
        .position(|byte| matches!(byte, b'=' | b':' | b'`'))
    {
        let at = done + skipped;
        let mark = text.as_bytes()[at];
        done = at + 1;
        let near = &text.as_bytes()[at.saturating_sub(NEAR)..at];
        let (name, is_quoted) = name_before(near);
        let after = &text[at + 1..];
        let secret = match mark {
            // As in ``Cannot parse `token` with value `x` ``, or `key: "token", value: "x"`.
            b':' | b'`' if name == b"value" && follows_secret_name(near) => {
                let value = value::delimited(&text[at..]);
                refused = refused.or(value);
                value
            }
            // As in `Key (tenant, api_key)=(7, x)`.
            b'=' if near.ends_with(b")") && lists_a_secret(near) => value::delimited(&text[at..]),
            b':' if name == b"decoded" && words(near).any(|word| word == b"Basic") => {
                value::double_quoted_field(after)
            }
            b'=' if is_secret(name) => value::assigned(after),
            b':' if is_secret(name) => {
                if is_quoted {
                    value::quoted_field(after)
                } else {
                    value::double_quoted_field(after).filter(|_| !value::is_error(after))
                }
            }
            b':' => {
                let (secrets, read) = url.secrets(name, after);
                ranges.extend(secrets.iter().map(|secret| range_of(secret, text)));
                done += read;
                continue;
            }
            _ => None,
        };
        if let Some(secret) = secret {
            done = range_of(secret, text).end;
            if !secret.is_empty() && secret != MASK {
                ranges.push(range_of(secret, text));
            }
        }
    }
    // A serde visitor that rejected the value may repeat the value in the reason that follows.
    if let Some(value) = refused {
        let end = range_of(value, text).end;
        // In ``value `x`: not one of `a`, `b` ``, the masked range runs to the last backtick.
        // Search only for the `x`.
        let value = value.split("`: ").next().unwrap_or(value);
        ranges.extend(occurrences(value, text).filter(|range| range.start >= end));
        ranges.sort_by_key(|range| range.start);
    }
    ranges
}

/// Finds the arguments of secret flags, as in `--password x` or `["--password", "x"]`.
pub(super) fn of_flags(text: &str) -> Ranges {
    let (mut ranges, mut done) = (Ranges::new(), 0);
    for (at, _) in text.match_indices('-') {
        if at < done || !(at == 0 || text[..at].ends_with([' ', '"', '\'', '`'])) {
            continue;
        }
        let flag = cut(&text[at..], NEAR);
        let end = flag.bytes().take_while(is_in_name).count();
        let secret = is_secret(&flag.as_bytes()[..end]).then(|| value::of_flag(&text[at + end..]));
        if let Some(secret) = secret.flatten().filter(|secret| !secret.is_empty()) {
            ranges.push(range_of(secret, text));
            done = range_of(secret, text).end;
        }
    }
    ranges
}

#[allow(clippy::trivially_copy_pass_by_ref, reason = "iterators give it so")]
fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')
}

/// Splits `text` into words, and returns the last word first.
fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let words = text.rsplit(|byte| !is_in_name(byte));
    words.filter(|word| !word.is_empty())
}

/// Whether a quoted secret name comes at most two words before the last word of `text`, as in
/// ``Cannot parse `token` with value``.
fn follows_secret_name(text: &[u8]) -> bool {
    let is_quote = |byte: &u8| matches!(byte, b'"' | b'\'' | b'`');
    let text = trimmed(text, |byte| !is_in_name(byte));
    let text = trimmed(trimmed(text, is_in_name), is_quote);
    let Some(quote) = text.iter().rposition(is_quote) else {
        return false;
    };
    let (quoted, between) = text.split_at(quote);
    // The limit is two words because an escaped line break, `\n`, counts as a word.
    words(between).count() <= 2 && is_secret(name_before(quoted).0)
}

/// Whether the parenthesised list that ends `text` has a secret name, as `Key (id, api_key)` does.
fn lists_a_secret(text: &[u8]) -> bool {
    let start = text.windows(2).rposition(|pair| pair == b" (");
    words(&text[start.unwrap_or(0)..]).any(is_secret)
}

/// Returns `text` without the trailing bytes that match `is_dropped`.
fn trimmed(text: &[u8], is_dropped: impl Fn(&u8) -> bool) -> &[u8] {
    let last = text.iter().rposition(|byte| !is_dropped(byte));
    &text[..last.map_or(0, |last| last + 1)]
}

/// Returns the name at the end of `text`, and whether a closing quote follows the name.
pub(super) fn name_before(text: &[u8]) -> (&[u8], bool) {
    let quoted = trimmed(text, |&byte| byte == b' ');
    let text = trimmed(quoted, |byte| matches!(byte, b'"' | b'\'' | b'\\'));
    let before = trimmed(text, is_in_name);
    (&text[before.len()..], text.len() < quoted.len())
}

/// Whether `name` ends in one of [`NAMES`], ignoring case and punctuation, as `X-Api-Key` does.
pub(crate) fn is_secret(name: &[u8]) -> bool {
    let letters = name
        .iter()
        .rev()
        .filter(|byte| byte.is_ascii_alphanumeric());
    let letters = letters.map(u8::to_ascii_lowercase);
    // The last letter alone rules out most names, and a JSON text has many.
    let last = letters.clone().next();
    let mut candidates = NAMES
        .iter()
        .filter(|secret| secret.bytes().next_back() == last);
    candidates.any(|secret| secret.bytes().rev().eq(letters.clone().take(secret.len())))
}

/// Tracks the position within the `Debug` of a `url::Url`, which prints secrets under ordinary
/// field names such as `username` and `query`.
#[derive(Default)]
struct UrlFields {
    /// Whether the scan is between the fields `cannot_be_a_base` and `fragment`.
    is_inside: bool,
    is_ssh: bool,
}

impl UrlFields {
    /// Returns the secrets in the value of the field `name`, and how many bytes of `after` were
    /// consumed. Call this for each field in order.
    fn secrets<'a>(&mut self, name: &[u8], after: &'a str) -> (Vec<&'a str>, usize) {
        self.is_inside |= name == b"cannot_be_a_base";
        let is_wanted =
            self.is_inside && matches!(name, b"username" | b"path" | b"query" | b"fragment");
        self.is_inside &= name != b"fragment";
        if name == b"scheme" {
            self.is_ssh = value::double_quoted_field(cut(after, NEAR)).is_some_and(url::is_ssh);
        }
        let Some(value) = is_wanted
            .then(|| value::double_quoted_field(after))
            .flatten()
        else {
            return (Vec::new(), 0);
        };
        let read = range_of(value, after).end;
        let secrets = if name == b"username" {
            let password = cut(&after[read..], 2 * NEAR).split_once("password:");
            let password = password.and_then(|(_, after)| value::double_quoted_field(after));
            let is_token = !self.is_ssh && password.is_none_or(url::is_placeholder);
            Vec::from_iter((is_token && !value.is_empty()).then_some(value))
        } else if name == b"path" {
            url::tokens_in(value).collect()
        } else {
            url::values_of(value, name == b"query").collect()
        };
        (secrets, read)
    }
}
