//! The values of names such as `password`, in connection strings, `Debug` and JSON.

use super::{MASK, NEAR, Places, place_of, url, value};
use crate::text::cut;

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
    let mut url = UrlFields::default();
    while let Some(skipped) = text.as_bytes()[done..]
        .iter()
        .position(|byte| matches!(byte, b'=' | b':'))
    {
        let at = done + skipped;
        let mark = text.as_bytes()[at];
        done = at + 1;
        let (name, is_quoted) = name_before(&text.as_bytes()[at.saturating_sub(NEAR)..at]);
        let after = &text[at + 1..];
        let secret = match mark {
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
    places
}

/// The name that the text ends in, and whether that has a closing quote.
pub(super) fn name_before(text: &[u8]) -> (&[u8], bool) {
    fn trimmed(text: &[u8], is_dropped: impl Fn(&u8) -> bool) -> &[u8] {
        let last = text.iter().rposition(|byte| !is_dropped(byte));
        &text[..last.map_or(0, |last| last + 1)]
    }
    let quoted = trimmed(text, |&byte| byte == b' ');
    let text = trimmed(quoted, |byte| matches!(byte, b'"' | b'\'' | b'\\'));
    let before = trimmed(text, |byte| {
        byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')
    });
    (&text[before.len()..], text.len() < quoted.len())
}

pub(super) fn is_secret(name: &[u8]) -> bool {
    let letters = name
        .iter()
        .rev()
        .filter(|byte| byte.is_ascii_alphanumeric());
    let letters = letters.map(u8::to_ascii_lowercase);
    // Comparing the last letter first saves 2% of a 500 whose JSON answer is logged.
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
        let is_wanted = self.is_inside && matches!(name, b"username" | b"query" | b"fragment");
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
        } else {
            url::values_of(value, name == b"query").collect()
        };
        (secrets, read)
    }
}
