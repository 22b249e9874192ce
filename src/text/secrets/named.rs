//! The values of names such as `password`, in connection strings, `Debug`, JSON and commands.

use super::{MASK, NEAR, Places, place_of, url, value};
use crate::text::{cut, occurrences};

/// A name is a secret's if it ends in one of these, whatever its case and its `_` and `-`.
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

pub(super) fn values(text: &str) -> Places {
    let (mut places, mut done) = (Places::new(), 0);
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
            b':' | b'`' if name == b"value" && is_about_a_secret(near) => {
                let value = value::set_off(&text[at..]);
                refused = refused.or(value);
                value
            }
            // As in `Key (tenant, api_key)=(7, x)`.
            b'=' if near.ends_with(b")") && lists_a_secret(near) => value::set_off(&text[at..]),
            b':' if name == b"decoded" && words(near).any(|word| word == b"Basic") => {
                value::of_field(after, false)
            }
            b'=' if is_secret(name) => value::assigned(after),
            b':' if is_secret(name) => {
                value::of_field(after, is_quoted).filter(|_| is_quoted || !value::is_error(after))
            }
            b':' => {
                let (secrets, read) = url.secrets(name, after);
                places.extend(secrets.iter().map(|secret| place_of(secret, text)));
                done += read;
                continue;
            }
            _ => None,
        };
        if let Some(secret) = secret {
            done = place_of(secret, text).end;
            if !secret.is_empty() && secret != MASK {
                places.push(place_of(secret, text));
            }
        }
    }
    // The reason of a visitor that refused the value may repeat it.
    if let Some(value) = refused {
        let end = place_of(value, text).end;
        // In ``value `x`: not one of `a`, `b` ``, all up to the last backtick counted as the value.
        let value = value.split("`: ").next().unwrap_or(value);
        places.extend(occurrences(value, text).filter(|place| place.start >= end));
        places.sort_by_key(|place| place.start);
    }
    places
}

/// The values of flags such as `--password`, which a blank or a list's comma sets apart.
pub(super) fn of_flags(text: &str) -> Places {
    let (mut places, mut done) = (Places::new(), 0);
    for (at, _) in text.match_indices('-') {
        if at < done || !(at == 0 || text[..at].ends_with([' ', '"', '\'', '`'])) {
            continue;
        }
        let flag = cut(&text[at..], NEAR);
        let end = flag.bytes().take_while(is_in_name).count();
        let secret = is_secret(&flag.as_bytes()[..end]).then(|| value::of_flag(&text[at + end..]));
        if let Some(secret) = secret.flatten().filter(|secret| !secret.is_empty()) {
            places.push(place_of(secret, text));
            done = place_of(secret, text).end;
        }
    }
    places
}

#[allow(clippy::trivially_copy_pass_by_ref, reason = "iterators give it so")]
fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')
}

/// Last first.
fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let words = text.rsplit(|byte| !is_in_name(byte));
    words.filter(|word| !word.is_empty())
}

/// Whether the last word closely follows a secret's name that is in quotes.
fn is_about_a_secret(text: &[u8]) -> bool {
    let is_quote = |byte: &u8| matches!(byte, b'"' | b'\'' | b'`');
    let text = trimmed(text, |byte| !is_in_name(byte));
    let text = trimmed(trimmed(text, is_in_name), is_quote);
    let Some(quote) = text.iter().rposition(is_quote) else {
        return false;
    };
    let (quoted, between) = text.split_at(quote);
    // An escaped line break is one more word.
    words(between).count() <= 2 && is_secret(name_before(quoted).0)
}

/// Whether any name in the parentheses that the text ends in is a secret's.
fn lists_a_secret(text: &[u8]) -> bool {
    let start = text.windows(2).rposition(|pair| pair == b" (");
    words(&text[start.unwrap_or(0)..]).any(is_secret)
}

fn trimmed(text: &[u8], is_dropped: impl Fn(&u8) -> bool) -> &[u8] {
    let last = text.iter().rposition(|byte| !is_dropped(byte));
    &text[..last.map_or(0, |last| last + 1)]
}

/// The name that the text ends in, and whether that has a closing quote.
pub(super) fn name_before(text: &[u8]) -> (&[u8], bool) {
    let quoted = trimmed(text, |&byte| byte == b' ');
    let text = trimmed(quoted, |byte| matches!(byte, b'"' | b'\'' | b'\\'));
    let before = trimmed(text, is_in_name);
    (&text[before.len()..], text.len() < quoted.len())
}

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

/// Follows the fields in the `Debug` of a `url::Url`, which has its parts under ordinary names.
#[derive(Default)]
struct UrlFields {
    is_inside: bool,
    is_ssh: bool,
}

impl UrlFields {
    /// The secrets in a field's value, and how many bytes of `after` it has read for them.
    fn secrets<'a>(&mut self, name: &[u8], after: &'a str) -> (Vec<&'a str>, usize) {
        self.is_inside |= name == b"cannot_be_a_base";
        let is_wanted =
            self.is_inside && matches!(name, b"username" | b"path" | b"query" | b"fragment");
        self.is_inside &= name != b"fragment";
        if name == b"scheme" {
            self.is_ssh = value::of_field(cut(after, NEAR), false).is_some_and(url::is_ssh);
        }
        let Some(value) = is_wanted.then(|| value::of_field(after, false)).flatten() else {
            return (Vec::new(), 0);
        };
        let read = place_of(value, after).end;
        let secrets = if name == b"username" {
            let password = cut(&after[read..], 2 * NEAR).split_once("password:");
            let password = password.and_then(|(_, after)| value::of_field(after, false));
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
