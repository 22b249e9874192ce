use http::{HeaderMap, HeaderName, HeaderValue};

/// The first value of a header. Among a few, looking at each costs less than hashing the name.
#[inline]
pub(crate) fn header<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a HeaderValue> {
    if headers.keys_len() > 4 {
        return headers.get(name);
    }
    headers
        .iter()
        .find_map(|(other, value)| (other == name).then_some(value))
}
