//! Taking passwords and query values out of the URLs in a text.
//!
//! A parser would refuse the URLs that errors are most often about, so this goes by punctuation,
//! and in doubt takes out too much.

const MASK: &str = "***";

/// What follows a URL in a sentence more often than it ends one.
const CLOSING: [char; 9] = [')', ']', '}', '\'', '\\', '.', ',', ';', ':'];

/// The text without its URLs' secrets, unless it has none.
pub(super) fn scrub(text: &str) -> Option<String> {
    let mut clean = String::with_capacity(text.len());
    for piece in text.split_inclusive(ends_word) {
        let word = piece.trim_end_matches(ends_word).trim_end_matches(CLOSING);
        push_without_values(&mut clean, &without_passwords(word));
        clean.push_str(&piece[word.len()..]);
    }
    (clean != text).then_some(clean)
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || c.is_control() || matches!(c, '"' | '<' | '>' | '`')
}

fn without_passwords(word: &str) -> String {
    let mut urls = word.split("://");
    let mut clean = urls.next().unwrap_or_default().to_owned();
    for url in urls {
        clean.push_str("://");
        match around_password(url) {
            Some((before, after)) => clean.extend([before, MASK, after]),
            None => clean.push_str(url),
        }
    }
    clean
}

/// What stands before and after the password, in a URL without its scheme.
fn around_password(url: &str) -> Option<(&str, &str)> {
    let authority = url.split(['/', '?', '#']).next()?;
    let (user, rest) = authority.split_once(':')?;
    let is_port = rest.bytes().all(|byte| byte.is_ascii_digit());
    if !rest.contains('@') && (is_port || user.contains(['@', '['])) {
        return None;
    }
    // A password that nobody escaped may have any of the marks that would end it.
    let (before, rest) = url.split_at(user.len() + 1);
    let first_value = rest
        .find('?')
        .and_then(|query| Some(query + rest[query..].find('=')?));
    let before_values = &rest[..first_value.unwrap_or(rest.len())];
    let end = before_values.rfind('@').or_else(|| rest.rfind('@'))?;
    Some((before, &rest[end..]))
}

/// A fragment counts as a query, since OAuth puts tokens there. So does a bare path's query.
fn push_without_values(clean: &mut String, word: &str) {
    let start = word.find('/').and_then(|slash| {
        let mark = word[slash..].find(['?', '#'])?;
        Some(slash + mark + 1)
    });
    let Some((path, query)) = start.map(|start| word.split_at(start)) else {
        return clean.push_str(word);
    };
    clean.push_str(path);
    let mut in_query = path.ends_with('?') && path.contains("://");
    for piece in query.split_inclusive(['&', '#']) {
        let pair = piece.trim_end_matches(['&', '#']);
        match pair.split_once('=') {
            Some((name, value)) if !value.is_empty() => clean.extend([name, "=", MASK]),
            // With no name, it is a value.
            None if in_query && !pair.is_empty() => clean.push_str(MASK),
            _ => clean.push_str(pair),
        }
        clean.push_str(&piece[pair.len()..]);
        in_query &= !piece.ends_with('#');
    }
}
