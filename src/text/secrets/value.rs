//! Finds where the value after a name starts and ends.
//!
//! Each function returns a slice of the input. A parameter named `after` is the text that follows
//! the name and any `:` or `=`.

use super::{CLOSING, MASK, NEAR};
use crate::text::cut;

/// Returns the quoted value after a `:`, such as the `x` in `token: Some("x")` or `'token': 'x'`.
/// An unquoted value is taken for prose, as in "invalid token: expired".
pub(super) fn quoted_field(after: &str) -> Option<&str> {
    quoted(skip_wrappers(after))
}

/// Like [`quoted_field`], but accepts only double quotes, which `Debug` and JSON use.
pub(super) fn double_quoted_field(after: &str) -> Option<&str> {
    let value = skip_wrappers(after);
    let is_single = value.trim_start_matches('\\').starts_with('\'');
    quoted(value).filter(|_| !is_single)
}

/// Whether the string after a `:` is directly inside a type whose name ends in `Error`. Such a
/// string is a reason and not a secret, as when `expect` prints
/// `failed to parse the token: ParseError("too short")`.
pub(super) fn is_error(after: &str) -> bool {
    let types = &after[..after.len() - skip_wrappers(after).len()];
    types
        .rsplit_once('(')
        .is_some_and(|(name, _)| name.ends_with("Error"))
}

/// Returns the value after a `=`: the `x` in `=x`, `="x"`, `={x}` or `=> "x"`.
pub(super) fn assigned(after: &str) -> Option<&str> {
    if let Some(value) = after.strip_prefix('>').and_then(quoted_field) {
        return Some(value);
    }
    if let Some(value) = quoted(skip_wrappers(after)) {
        return Some(value);
    }
    let value = after.trim_start_matches(' ');
    if let Some(inside) = value.strip_prefix('{') {
        return Some(up_to(inside, b'}', |_| true));
    }
    // There is no value in a comparison, `token == x`, nor in `token= user=ann`.
    let is_none = after.starts_with("= ") || (value.len() < after.len() && starts_pair(value));
    (!is_none).then(|| bare(value))
}

/// Returns the value in a text that starts with a `:`, a `=` or a backtick: the `x` in `: "x"`, in
/// `=(x)` or between backticks.
///
/// A value in backticks or parentheses isn't escaped, and so may contain the closing delimiter. The
/// value therefore runs to the words "to a" of axum's message, or else to the last possible closing
/// delimiter.
pub(super) fn delimited(text: &str) -> Option<&str> {
    if let Some(inside) = text.strip_prefix('`') {
        let end = inside.find("` to a `").or_else(|| inside.rfind('`'));
        return Some(&inside[..end.unwrap_or(inside.len())]);
    }
    let Some(inside) = text.strip_prefix("=(") else {
        return quoted_field(&text[1..]);
    };
    // Prefer a `)` that a word follows, as in `=(x) already exists`. A later `)` may belong to a
    // `Debug` around the whole message.
    let mut ends = inside.rmatch_indices(") ").map(|(at, _)| at);
    let end = ends.find(|at| inside[at + 2..].starts_with(char::is_alphabetic));
    Some(&inside[..end.or_else(|| inside.rfind(')')).unwrap_or(inside.len())])
}

/// Returns the argument after a flag's name, unless the argument is the next flag: the `x` in
/// `--password x` or in `["--password", "x"]`.
pub(super) fn of_flag(after: &str) -> Option<&str> {
    let after = after.trim_start_matches(['\\', '"', '\'']);
    let (is_listed, after) = after
        .strip_prefix(',')
        .map_or((false, after), |rest| (true, rest));
    let next = without_indent(after);
    let value = quoted(next).or_else(|| (!is_listed && after.starts_with(' ')).then(|| bare(next)));
    value.filter(|value| !value.starts_with("--"))
}

/// Skips what `Debug` prints before a string literal, such as `Some(` and the `b` of `b"x"`.
fn skip_wrappers(text: &str) -> &str {
    let near = cut(text, 2 * NEAR);
    let mut rest = without_indent(near);
    while let Some(inside) = rest
        .trim_start_matches(char::is_alphanumeric)
        .strip_prefix('(')
    {
        rest = without_indent(inside);
    }
    let rest = rest.strip_prefix('b').unwrap_or(rest);
    &text[near.len() - rest.len()..]
}

/// Skips leading whitespace, and an escaped line break before the whitespace. `{:#?}` breaks the
/// line before a value, and the text may have been escaped afterwards.
fn without_indent(text: &str) -> &str {
    let escaped_break = text
        .strip_prefix('\\')
        .and_then(|rest| rest.trim_start_matches('\\').strip_prefix('n'));
    escaped_break.unwrap_or(text).trim_start()
}

/// Returns the contents of the quoted string that `text` starts with, or the rest of `text` if the
/// string isn't closed. The quotes may be escaped any number of times: `"x"`, `\"x\"`, `\\\"x\\\"`.
pub(super) fn quoted(text: &str) -> Option<&str> {
    let escapes = text
        .bytes()
        .take(NEAR)
        .take_while(|&byte| byte == b'\\')
        .count();
    let quote = *text
        .as_bytes()
        .get(escapes)
        .filter(|byte| matches!(byte, b'"' | b'\''))?;
    // Each round of escaping turns the n backslashes before a quote into 2n + 1. So the count tells
    // the closing quote from a quote inside the value.
    let closes = |backslashes| backslashes % (2 * escapes + 2) == escapes;
    let inside = &text[escapes + 1..];
    let value = up_to(inside, quote, closes);
    let is_closed = value.len() < inside.len();
    Some(&value[..value.len() - if is_closed { escapes } else { 0 }])
}

/// Returns `text` up to the first closing `delimiter`, or else all of `text`. A delimiter closes if
/// `closes` accepts the number of backslashes before the delimiter, unless the delimiter is
/// doubled, as in SQL's `'it''s'`.
fn up_to(text: &str, delimiter: u8, closes: impl Fn(usize) -> bool) -> &str {
    let (mut bytes, mut backslashes) = (text.bytes().enumerate().peekable(), 0);
    while let Some((at, byte)) = bytes.next() {
        if byte == delimiter
            && closes(backslashes)
            && bytes.next_if(|&(_, next)| next == delimiter).is_none()
        {
            return &text[..at];
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    text
}

/// Returns the unquoted value that `text` starts with. The value ends at whitespace, at the next
/// `name=value` pair, or at the closing quote of an enclosing string.
fn bare(text: &str) -> &str {
    if let Some(rest) = text.strip_prefix(MASK) {
        if !rest.starts_with(|c: char| c.is_alphanumeric() || c == '*') {
            return &text[..MASK.len()];
        }
    }
    let ends = |&(at, c): &(usize, char)| match c {
        ';' | '&' | ',' => starts_pair(&text[at + 1..]),
        '"' => text[at + 1..].starts_with([',', '}', ')', ']']),
        _ => c.is_whitespace(),
    };
    let end = text
        .char_indices()
        .find(ends)
        .map_or(text.len(), |(at, _)| at);
    let (word, rest) = text.split_at(end);
    // In an ADO connection string, a value runs to the `;` and may contain spaces, as in
    // `Password=a b;Server=db`. In prose, a space follows the `;`.
    let more = cut(rest, NEAR)
        .split(['=', '\n'])
        .next()
        .and_then(|rest| rest.find(';'));
    let more = more.filter(|&at| rest.starts_with(' ') && !rest[at + 1..].starts_with(' '));
    match more.filter(|_| !word.ends_with(';')) {
        Some(more) => &text[..end + more],
        None => word.trim_end_matches(|c| c == '"' || CLOSING.contains(&c)),
    }
}

/// Whether `text` starts with `name=value`. An ADO name may contain spaces, as `User Id` does.
fn starts_pair(text: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.' | ' ');
    let pair = cut(text, NEAR).split_once('=');
    pair.is_some_and(|(name, value)| {
        // No value follows the `=` that pads base64. A one-letter name is more likely a part of a
        // password.
        let has_value = value.starts_with(|c: char| c != '=' && !c.is_whitespace());
        has_value
            && name.len() > 1
            && name.starts_with(char::is_alphabetic)
            && name.chars().all(is_in_name)
            && (!name.contains(' ') || name.starts_with(char::is_uppercase))
    })
}
