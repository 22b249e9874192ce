//! A path parameter with a secret's name, which only the route has.

use super::named::is_secret;
use super::{NEAR, Places, masked, place_of, value};
use crate::text::{cut, occurrences};

/// A function that gives a text without the values of such parameters, unless the route has none.
///
/// `request` is the route and the path. Without it, any value that axum quotes with no name may be one.
pub(crate) fn parameter_filter(
    request: Option<(&str, &str)>,
) -> Option<impl Fn(&str) -> Option<String>> {
    let (route, path) = request.unwrap_or_default();
    let segments = move || route.split('/').zip(path.split('/'));
    let values = move || segments().filter(|(name, _)| is_secret_parameter(name));
    let has_secret = route.bytes().any(|byte| byte == b'{') && values().next().is_some();
    (has_secret || request.is_none()).then_some(move |text: &str| {
        let mut places: Places = values()
            .flat_map(|(_, value)| occurrences(value, text))
            .collect();
        // axum has decoded the value, which may then differ from the path's.
        let quoted = [in_display(text), in_debug(text)].into_iter().flatten();
        places.extend(quoted.map(|value| place_of(value, text)));
        places.sort_by_key(|place| place.start);
        (!places.is_empty()).then(|| masked(text, places))
    })
}

fn is_secret_parameter(segment: &str) -> bool {
    let name = segment
        .split_once('{')
        .and_then(|(_, rest)| rest.split('}').next());
    name.is_some_and(|name| is_secret(name.as_bytes()))
}

/// As in ``Cannot parse `x` to a `u64` ``, or in ``Cannot parse value at index 1 with value `x` ``.
fn in_display(text: &str) -> Option<&str> {
    let (_, rest) = text.split_once("Cannot parse ")?;
    let is_named = cut(rest, NEAR).contains("` with value `");
    let (before, value) = rest.split_once('`')?;
    let is_nameless = (before.is_empty() && !is_named) || before.starts_with("value at index ");
    // The value isn't escaped, so it may have those words too.
    is_nameless.then(|| value.rfind("` to a `").map_or(value, |end| &value[..end]))
}

/// As in `ParseError { value: "x", .. }`, or in `ParseErrorAtIndex { index: 1, value: "x", .. }`.
fn in_debug(text: &str) -> Option<&str> {
    let starts = ["ParseError { value", "ParseErrorAtIndex { index"];
    let rest = &text[starts.iter().find_map(|start| text.find(start))?..];
    let at = cut(rest, NEAR).find("value:")?;
    value::of_field(&rest[at + "value:".len()..], true)
}
