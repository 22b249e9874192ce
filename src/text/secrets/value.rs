//! Where the value after a name starts and ends.

use super::{CLOSING, MASK, NEAR};
use crate::text::cut;

/// The value after a `:`. It must have quotes, or it is prose, as in "invalid token: expired".
pub(super) fn of_field(after: &str, may_be_single_quoted: bool) -> Option<&str> {
    let value = unwrapped(after);
    let is_single = value.trim_start_matches('\\').starts_with('\'');
    quoted(value).filter(|_| may_be_single_quoted || !is_single)
}

/// Whether the string after a `:` is right inside a type such as `ParseError(`. It is then a
/// reason, as in what `expect("failed to parse the token")` prints.
pub(super) fn is_error(after: &str) -> bool {
    let types = &after[..after.len() - unwrapped(after).len()];
    types
        .rsplit_once('(')
        .is_some_and(|(name, _)| name.ends_with("Error"))
}

/// The value after a `=`, with or without quotes.
pub(super) fn assigned(after: &str) -> Option<&str> {
    if let Some(value) = after
        .strip_prefix('>')
        .and_then(|after| of_field(after, true))
    {
        return Some(value);
    }
    if let Some(value) = quoted(unwrapped(after)) {
        return Some(value);
    }
    let value = after.trim_start_matches(' ');
    if let Some(inside) = value.strip_prefix('{') {
        return Some(up_to(inside, b'}', |_| true));
    }
    // The first is a comparison, and the second an empty value.
    let is_none = after.starts_with("= ") || (value.len() < after.len() && starts_pair(value));
    (!is_none).then(|| bare(value))
}

/// The value from a `:`, a `=` or a backtick on. One in backticks or parentheses isn't escaped, so
/// it ends only at the last such mark that could close it.
pub(super) fn set_off(text: &str) -> Option<&str> {
    if let Some(inside) = text.strip_prefix('`') {
        let end = inside.find("` to a `").or_else(|| inside.rfind('`'));
        return Some(&inside[..end.unwrap_or(inside.len())]);
    }
    let Some(inside) = text.strip_prefix("=(") else {
        return of_field(&text[1..], true);
    };
    // The sentence goes on after it, which sets it apart from those of a `Debug` around it all.
    let mut ends = inside.rmatch_indices(") ").map(|(at, _)| at);
    let end = ends.find(|at| inside[at + 2..].starts_with(char::is_alphabetic));
    Some(&inside[..end.or_else(|| inside.rfind(')')).unwrap_or(inside.len())])
}

/// The word after a flag's name, unless that is the next flag. Both may be in quotes.
pub(super) fn of_flag(after: &str) -> Option<&str> {
    let after = after.trim_start_matches(['\\', '"', '\'']);
    let (is_listed, after) = after
        .strip_prefix(',')
        .map_or((false, after), |rest| (true, rest));
    let next = without_indent(after);
    let value = quoted(next).or_else(|| (!is_listed && after.starts_with(' ')).then(|| bare(next)));
    value.filter(|value| !value.starts_with("--"))
}

/// Skips what `Debug` puts before a string, such as `Some(` and `b`.
fn unwrapped(text: &str) -> &str {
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

/// `{:#?}` breaks the line before a value, and the text may have been escaped since.
fn without_indent(text: &str) -> &str {
    let escaped_break = text
        .strip_prefix('\\')
        .and_then(|rest| rest.trim_start_matches('\\').strip_prefix('n'));
    escaped_break.unwrap_or(text).trim_start()
}

/// What is inside the quotes that the text starts with. They may be escaped, any number of times.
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
    // Each time that a text is escaped, its own backslashes and quotes get more backslashes too.
    let closes = |backslashes| backslashes % (2 * escapes + 2) == escapes;
    let inside = &text[escapes + 1..];
    let value = up_to(inside, quote, closes);
    let is_closed = value.len() < inside.len();
    Some(&value[..value.len() - if is_closed { escapes } else { 0 }])
}

/// The text before the first `mark` that isn't doubled, and `closes` after so many backslashes.
fn up_to(text: &str, mark: u8, closes: impl Fn(usize) -> bool) -> &str {
    let (mut bytes, mut backslashes) = (text.bytes().enumerate().peekable(), 0);
    while let Some((at, byte)) = bytes.next() {
        if byte == mark && closes(backslashes) && bytes.next_if(|&(_, next)| next == mark).is_none()
        {
            return &text[..at];
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    text
}

/// A value with no quotes ends at a blank, at the next pair, or with the string that it is in.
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
    // In ADO's strings, a value goes on to the `;`, blanks and all. In prose, a blank follows that.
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

/// Whether the text starts with a name and a `=`. ADO's names have blanks, as `User Id` does.
fn starts_pair(text: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.' | ' ');
    let pair = cut(text, NEAR).split_once('=');
    pair.is_some_and(|(name, value)| {
        // The `=` of base64 has nothing after it, and one letter is more likely a password's.
        let has_value = value.starts_with(|c: char| c != '=' && !c.is_whitespace());
        has_value
            && name.len() > 1
            && name.starts_with(char::is_alphabetic)
            && name.chars().all(is_in_name)
            && (!name.contains(' ') || name.starts_with(char::is_uppercase))
    })
}
