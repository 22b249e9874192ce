//! Finds path parameters whose name marks a secret, so that the log can mask the values.
//!
//! For the route `/reset/{token}` and the path `/reset/a%20b`, the spellings to mask are `a%20b`
//! and `a b`, and the logged path is `/reset/` followed by [`MASK`].

use percent_encoding::percent_decode_str;

use crate::text::{MASK, MAX_READ, cut, is_secret};

/// How many segments of a wildcard's value are also masked separately. The whole value is always
/// masked.
const MAX_SEGMENTS: usize = 16;

/// The secret parameters of one request.
pub(super) struct PathSecrets {
    /// Every form in which an error's text may quote a secret value.
    pub(super) spellings: Vec<String>,
    /// The path with a mask in place of each value.
    pub(super) masked_path: String,
}

impl PathSecrets {
    /// Matches `path` against `route`. Returns `None` if no parameter has a secret's name.
    pub(super) fn of(route: &str, path: &str) -> Option<Self> {
        if !route.contains('{')
            || !route
                .split('/')
                .any(|part| secret_parameter(part).is_some())
        {
            return None;
        }
        let (mut values, mut masked) = (Vec::new(), Vec::new());
        // The route's last part takes the rest of the path, as a wildcard does.
        let segments = path.splitn(route.split('/').count(), '/');
        for (part, segment) in route.split('/').zip(segments) {
            let Some((prefix, suffix)) = secret_parameter(part) else {
                masked.push(segment.to_owned());
                continue;
            };
            let value = segment.strip_prefix(prefix).unwrap_or(segment);
            let value = value.strip_suffix(suffix).unwrap_or(value);
            masked.push([prefix, MASK, suffix].concat());
            values.push(value);
            // A short value is masked only as a whole word. After a prefix, as in `v{key}`, the
            // value isn't a whole word, so mask the whole segment too.
            values.extend((value.len() < 8).then_some(segment));
            values.extend(
                value
                    .split('/')
                    .filter(|piece| piece.len() >= 4)
                    .take(MAX_SEGMENTS),
            );
        }
        let mut spellings: Vec<_> = values.into_iter().flat_map(spellings_of).collect();
        spellings.sort();
        spellings.dedup();
        Some(Self {
            spellings,
            masked_path: masked.join("/"),
        })
    }
}

/// Returns the text before and after the parameter in one part of a route, if the parameter has a
/// secret's name. For example, `v{token}.json` returns `("v", ".json")`.
fn secret_parameter(part: &str) -> Option<(&str, &str)> {
    let (prefix, rest) = part.split_once('{')?;
    let (name, suffix) = rest.split_once('}')?;
    is_secret(name.as_bytes()).then_some((prefix, suffix))
}

/// Returns `value` as the client sent it, percent-decoded as by axum, and decoded and then escaped
/// as by `Debug`.
fn spellings_of(value: &str) -> [String; 3] {
    let decoded = percent_decode_str(value).decode_utf8_lossy();
    let decoded = cut(&decoded, MAX_READ);
    let debug = format!("{decoded:?}");
    [cut(value, MAX_READ), decoded, &debug[1..debug.len() - 1]].map(String::from)
}
