//! Finds the secrets in a URL: the password, a token as the user or in the path, and the values of
//! the query.

use super::{CLOSING, Ranges, range_of};

/// The dummy passwords that go with a token as the user, as in `https://TOKEN:x-oauth-basic@host`.
const PLACEHOLDERS: [&str; 4] = ["", "x", "x-oauth-basic", "api_token"];

pub(super) fn is_placeholder(password: &str) -> bool {
    PLACEHOLDERS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(password))
}

/// Whether the scheme is `ssh` or a compound such as `git+ssh`. Under SSH, a user with no password
/// is an ordinary user, and not a token.
pub(super) fn is_ssh(scheme: &str) -> bool {
    scheme
        .split('+')
        .any(|part| part.eq_ignore_ascii_case("ssh"))
}

/// Finds the secret before each URL's `@`: `postgres://shop:x@db` becomes `postgres://shop:***@db`.
pub(super) fn user_info(text: &str) -> Ranges {
    let mut ranges = Ranges::new();
    // An unescaped password may contain a quote, so only the `","` between two fields ends a URL.
    let words = text
        .split(is_blank)
        .filter(|word| word.contains('@'))
        .flat_map(|word| word.split(r#"",""#));
    let words = words.flat_map(|word| word.split(r#"\",\"#));
    for mut word in words {
        let last_at = word
            .rfind('@')
            .map_or(0, |at| range_of(word, text).start + at);
        while let Some((before, after)) = word.split_once("://") {
            let is_in_scheme = |c: char| c.is_ascii_alphanumeric() || c == '+';
            let scheme = &before[before.trim_end_matches(is_in_scheme).len()..];
            let has_at = range_of(after, text).start <= last_at;
            let secret = has_at.then(|| secret_in(scheme, one_url(after))).flatten();
            word = &after[secret.map_or(0, |secret| range_of(secret, after).end)..];
            ranges.extend(secret.map(|secret| range_of(secret, text)));
        }
    }
    ranges
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control()
}

/// Given the text after a URL's `://`, returns the part before the next URL's `://`. A `://` that
/// seems to be inside the first URL's password doesn't count.
fn one_url(text: &str) -> &str {
    let up_to_next = |from: usize| {
        text[from..]
            .find("://")
            .map_or(text, |end| &text[..from + end])
    };
    let url = up_to_next(0);
    let is_in_password = |(user, rest): (&str, &str)| {
        !user.contains(['/', '?', '#', '[']) && !rest.starts_with(|c: char| c.is_ascii_digit())
    };
    if url.contains('@') || !url.split_once(':').is_some_and(is_in_password) {
        return url;
    }
    text.find('@').map_or(url, up_to_next)
}

/// Returns the password in `url`, or everything before the `@` if the user is a token. `url` starts
/// after the `://`.
fn secret_in<'a>(scheme: &str, url: &'a str) -> Option<&'a str> {
    let authority = url.split(['/', '?', '#']).next()?;
    let secret = match password_in(scheme, url, authority) {
        Some(password) if is_ssh(scheme) || !is_placeholder(password) => password,
        Some(placeholder) => &url[..range_of(placeholder, url).end],
        None if is_ssh(scheme) => return None,
        None => authority.rsplit_once('@')?.0,
    };
    (!secret.is_empty()).then_some(secret)
}

/// Returns the password in `url`, which starts after the `://`.
///
/// An unescaped password may contain `/`, `?`, `#` or `@`, and so may reach past `authority`, the
/// part of `url` before the first `/`, `?` or `#`.
fn password_in<'a>(scheme: &str, url: &'a str, authority: &str) -> Option<&'a str> {
    let (user, port) = authority.split_once(':')?;
    let rest = &url[user.len() + 1..];
    let is_scheme = |name: &str| name.eq_ignore_ascii_case(scheme);
    let may_be_port = !port.is_empty() && port.bytes().all(|byte| byte.is_ascii_digit());
    let is_web = is_scheme("http") || is_scheme("https");
    let is_port =
        may_be_port && (user.contains('@') || (is_web && rest[port.len()..].starts_with('/')));
    if is_port || (!port.contains('@') && (user.contains('[') || is_scheme("file"))) {
        return None;
    }
    // An `@` in a query value, as in `?to=ann@shop.test`, doesn't end the password if the URL makes
    // sense without that `@`.
    let first_value = rest
        .find('?')
        .and_then(|query| Some(query + rest[query..].find('=')?));
    let before_values = &rest[..first_value.unwrap_or(rest.len())];
    let end = match before_values.rfind('@') {
        Some(at) if before_values[at..].contains('/') => at,
        None if may_be_port => return None,
        _ => rest.rfind('@')?,
    };
    Some(&rest[..end])
}

/// Splits `text` into the words that may hold a URL, without trailing punctuation.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c| is_blank(c) || matches!(c, '"' | '<' | '>' | '`'));
    words.map(|word| word.trim_end_matches(CLOSING))
}

/// Finds the segments of each URL's path that look like tokens, as in a webhook's URL.
pub(super) fn path_tokens(text: &str) -> Ranges {
    if !text.contains("://") {
        return Ranges::new();
    }
    let urls = words(text).filter_map(|word| word.split_once("://"));
    let urls = urls.filter(|(scheme, _)| !scheme.ends_with("file"));
    let paths = urls.filter_map(|(_, url)| Some(url.split(['?', '#']).next()?.split_once('/')?.1));
    paths
        .flat_map(tokens_in)
        .map(|token| range_of(token, text))
        .collect()
}

/// Returns the segments of `path` that have 20 bytes or more, with both letter cases and a digit. A
/// UUID or a hex hash doesn't count.
pub(super) fn tokens_in(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|segment| {
        // The digits of an escape such as `%C3` say nothing about the segment.
        let pieces = segment.split('%').enumerate();
        let own =
            pieces.flat_map(|(index, piece)| piece.bytes().skip(if index > 0 { 2 } else { 0 }));
        let kinds = [
            u8::is_ascii_lowercase,
            u8::is_ascii_uppercase,
            u8::is_ascii_digit,
        ];
        segment.len() >= 20
            && kinds
                .iter()
                .all(|is_kind| own.clone().any(|byte| is_kind(&byte)))
            && !segment
                .bytes()
                .all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
    })
}

/// Finds the query values of each URL or bare path: `/maps?key=x` becomes `/maps?key=***`. A
/// fragment counts as a query, since OAuth puts tokens there.
pub(super) fn query_values(text: &str) -> Ranges {
    let mut ranges = Ranges::new();
    for word in words(text) {
        let Some(slash) = word.find('/') else {
            continue;
        };
        let is_url = word.contains("://");
        // A `&` starts the query too, since `user_info` may have masked the `?` as a part of the
        // password.
        let starts_query = |c| matches!(c, '?' | '#') || (is_url && c == '&');
        let mark = word[slash..].find(starts_query).map(|mark| slash + mark);
        if let Some((path, query)) = mark.map(|mark| word.split_at(mark + 1)) {
            let values = values_of(query, is_url && path.ends_with('?'));
            ranges.extend(values.map(|value| range_of(value, text)));
        }
    }
    ranges
}

/// Returns the non-empty values in `query`. With `takes_bare`, a part that has no `=` counts as a
/// value too, unless the part is in the fragment.
pub(super) fn values_of(query: &str, mut takes_bare: bool) -> impl Iterator<Item = &str> {
    query.split_inclusive(['&', '#']).filter_map(move |piece| {
        let pair = piece.trim_end_matches(['&', '#']);
        let value = pair
            .split_once('=')
            .map(|(_, value)| value)
            .or(takes_bare.then_some(pair));
        takes_bare &= !piece.ends_with('#');
        value.filter(|value| !value.is_empty())
    })
}
