//! Masks the values of a request's secret path parameters, where an error's text quotes such a
//! value.

use super::{NEAR, Ranges, masked, range_of, value};
use crate::text::{MAX_READ, cut, occurrences};

/// A secret with fewer bytes is masked only as a whole word, since a short string may occur in any
/// other word by chance.
const MIN_DISTINCT: usize = 8;
/// How many leading bytes identify a long secret. Matching by prefix also masks a secret that was
/// truncated.
const PREFIX_LENGTH: usize = 32;

/// Returns `text` with `secrets` masked, or `None` if there is nothing to mask.
///
/// `secrets` has the values of the route's secret parameters, and is `None` if the route is
/// unknown. In that case, any value that axum's rejection quotes without a name is masked.
pub(crate) fn mask_path_values(text: &str, secrets: Option<&[String]>) -> Option<String> {
    let mut ranges = Ranges::new();
    if let Some(secrets) = secrets {
        for secret in secrets {
            find(secret, text, &mut ranges);
        }
    } else {
        let refused = [in_display(text), in_debug(text)].into_iter().flatten();
        ranges.extend(refused.map(|value| range_of(value, text)));
    }
    ranges.sort_by_key(|range| range.start);
    (!ranges.is_empty()).then(|| masked(text, ranges))
}

/// Adds each occurrence of `secret` in `text` to `ranges`.
fn find(secret: &str, text: &str, ranges: &mut Ranges) {
    if secret.len() < MIN_DISTINCT {
        return ranges.extend(occurrences(secret, text));
    }
    let (start_of_secret, mut done) = (cut(secret, PREFIX_LENGTH), 0);
    while let Some(start) = text[done..].find(start_of_secret).map(|at| done + at) {
        let pairs = text[start..].chars().zip(secret.chars());
        let common = pairs.take_while(|(own, other)| own == other);
        done = start + common.map(|(own, _)| own.len_utf8()).sum::<usize>();
        ranges.push(start..done);
    }
}

/// Returns the unnamed value in the `Display` of axum's path rejection: the `x` in
/// ``Cannot parse `x` to a `u64` `` or in
/// ``Cannot parse value at index 1 with value `x` to a `u64` ``.
fn in_display(text: &str) -> Option<&str> {
    let (_, rest) = text.split_once("Cannot parse ")?;
    let is_named = cut(rest, NEAR).contains("` with value `");
    let (before, value) = rest.split_once('`')?;
    let is_nameless = (before.is_empty() && !is_named) || before.starts_with("value at index ");
    // The value isn't escaped and may contain the closing words too, so search from the end.
    let end = value.rfind("` to a `").filter(|_| is_nameless);
    let may_be_truncated = is_nameless && text.len() + NEAR > MAX_READ;
    end.map(|end| &value[..end])
        .or(may_be_truncated.then_some(value))
}

/// Returns the unnamed value in the `Debug` of axum's path rejection: the `x` in
/// `ParseError { value: "x", .. }` or in `ParseErrorAtIndex { index: 1, value: "x", .. }`.
fn in_debug(text: &str) -> Option<&str> {
    let starts = ["ParseError { value", "ParseErrorAtIndex { index"];
    let rest = &text[starts.iter().find_map(|start| text.find(start))?..];
    let at = cut(rest, NEAR).find("value:")?;
    value::quoted_field(&rest[at + "value:".len()..])
}
