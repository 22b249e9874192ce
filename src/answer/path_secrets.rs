//! The path parameters that have a secret's name, as in the route `/reset/{token}`.

use percent_encoding::percent_decode_str;

use crate::text::{MASK, MAX_READ, cut, is_secret};

/// Bounds the search for a wildcard's segments. The whole value is always looked for.
const MAX_SEGMENTS: usize = 16;

/// The secret parameters of one request.
pub(super) struct PathSecrets {
    /// Each value in each spelling that a text may quote it in.
    pub(super) spellings: Vec<String>,
    /// The path with a mask in place of each value.
    pub(super) masked_path: String,
}

impl PathSecrets {
    /// `None` if the route has no such parameter.
    pub(super) fn of(route: &str, path: &str) -> Option<Self> {
        if !route.contains('{')
            || !route
                .split('/')
                .any(|part| secret_parameter(part).is_some())
        {
            return None;
        }
        let (mut values, mut masked) = (Vec::new(), Vec::new());
        // The last part takes the rest of the path, as a wildcard does.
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
            // A short value is found only as a whole word, which it isn't right after its prefix.
            values.extend((value.len() < 8).then_some(segment));
            values.extend(
                value
                    .split('/')
                    .filter(|one| one.len() >= 4)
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

/// The text before and after the parameter in one part of a route, if that has a secret's name.
fn secret_parameter(part: &str) -> Option<(&str, &str)> {
    let (prefix, rest) = part.split_once('{')?;
    let (name, suffix) = rest.split_once('}')?;
    is_secret(name.as_bytes()).then_some((prefix, suffix))
}

/// As the client sent it, as axum decodes it, and as `Debug` prints that.
fn spellings_of(value: &str) -> [String; 3] {
    let decoded = percent_decode_str(value).decode_utf8_lossy();
    let decoded = cut(&decoded, MAX_READ);
    let debug = format!("{decoded:?}");
    [cut(value, MAX_READ), decoded, &debug[1..debug.len() - 1]].map(String::from)
}
