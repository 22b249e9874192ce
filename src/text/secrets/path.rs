//! The values of a request's path parameters, where a text quotes them.

use super::{NEAR, Places, masked, place_of, value};
use crate::text::{MAX_READ, cut, occurrences};

/// A shorter value counts only as a whole word, since it may be a part of any other.
const MIN_DISTINCT: usize = 8;
/// This much of a longer value is enough to know it, so a value that was cut short goes too.
const KNOWN_BY: usize = 32;

/// The text without `secrets`, the values of the route's secret parameters. `None` if it has none.
///
/// If the route isn't known, any value that axum quotes with no name may be a secret.
pub(crate) fn mask_path_values(text: &str, secrets: Option<&[String]>) -> Option<String> {
    let mut places = Places::new();
    if let Some(secrets) = secrets {
        for secret in secrets {
            find(secret, text, &mut places);
        }
    } else {
        let refused = [in_display(text), in_debug(text)].into_iter().flatten();
        places.extend(refused.map(|value| place_of(value, text)));
    }
    places.sort_by_key(|place| place.start);
    (!places.is_empty()).then(|| masked(text, places))
}

fn find(secret: &str, text: &str, places: &mut Places) {
    if secret.len() < MIN_DISTINCT {
        return places.extend(occurrences(secret, text));
    }
    let (start_of_secret, mut done) = (cut(secret, KNOWN_BY), 0);
    while let Some(start) = text[done..].find(start_of_secret).map(|at| done + at) {
        let pairs = text[start..].chars().zip(secret.chars());
        let common = pairs.take_while(|(own, other)| own == other);
        done = start + common.map(|(own, _)| own.len_utf8()).sum::<usize>();
        places.push(start..done);
    }
}

/// As in ``Cannot parse `x` to a `u64` ``, or in ``Cannot parse value at index 1 with value `x` ``.
fn in_display(text: &str) -> Option<&str> {
    let (_, rest) = text.split_once("Cannot parse ")?;
    let is_named = cut(rest, NEAR).contains("` with value `");
    let (before, value) = rest.split_once('`')?;
    let is_nameless = (before.is_empty() && !is_named) || before.starts_with("value at index ");
    // The value isn't escaped, so it may have those words too.
    let end = value.rfind("` to a `").filter(|_| is_nameless);
    let may_be_torn = is_nameless && text.len() + NEAR > MAX_READ;
    end.map(|end| &value[..end])
        .or(may_be_torn.then_some(value))
}

/// As in `ParseError { value: "x", .. }`, or in `ParseErrorAtIndex { index: 1, value: "x", .. }`.
fn in_debug(text: &str) -> Option<&str> {
    let starts = ["ParseError { value", "ParseErrorAtIndex { index"];
    let rest = &text[starts.iter().find_map(|start| text.find(start))?..];
    let at = cut(rest, NEAR).find("value:")?;
    value::of_field(&rest[at + "value:".len()..], true)
}
