//! Trimming a status to what clients accept. Over their limit, they report another code.

use std::cmp::Reverse;

use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderName, HeaderValue};
use percent_encoding::percent_decode;

use super::wire::{MESSAGE, STATUS};

/// Clients' 8 KiB, less room for what the server and outer layers add, such as `date`.
const BUDGET: usize = 8192 - 512;
/// What HTTP/2 counts for each field, beside its name and value.
const OVERHEAD: usize = 32;
/// This much of the message goes ahead of details and metadata.
const MESSAGE_FLOOR: usize = 1024;

fn size(name: &HeaderName, value: &HeaderValue) -> usize {
    name.as_str().len() + value.len() + OVERHEAD
}

/// Removes the largest details and metadata until the start of the message fits, then cuts that.
pub(super) fn fit(headers: &mut HeaderMap) {
    if headers
        .iter()
        .map(|(name, value)| size(name, value))
        .sum::<usize>()
        <= BUDGET
    {
        return;
    }
    let message = headers.remove(&MESSAGE);
    let floor = message
        .as_ref()
        .map_or(0, |text| size(&MESSAGE, text).min(MESSAGE_FLOOR));

    let size_of_all = |name| {
        headers
            .get_all(name)
            .iter()
            .map(|value| size(name, value))
            .sum()
    };
    let mut fields: Vec<(HeaderName, usize)> = headers
        .keys()
        .map(|name| (name.clone(), size_of_all(name)))
        .collect();
    let mut used: usize = fields.iter().map(|(_, size)| size).sum();
    fields.retain(|(name, _)| name != STATUS && name != CONTENT_TYPE);
    fields.sort_by_key(|&(_, size)| Reverse(size));
    for (name, size) in fields {
        if used + floor <= BUDGET {
            break;
        }
        headers.remove(name);
        used -= size;
    }

    let room = BUDGET.saturating_sub(used + MESSAGE.as_str().len() + OVERHEAD);
    let kept = message.and_then(|text| HeaderValue::from_bytes(cut(text.as_bytes(), room)).ok());
    if let Some(kept) = kept {
        headers.insert(&MESSAGE, kept);
    }
}

/// The start of a percent-encoded text, ending neither inside an escape nor inside a character.
fn cut(text: &[u8], max: usize) -> &[u8] {
    if text.len() <= max {
        return text;
    }
    let is_boundary = |&end: &usize| {
        let in_escape = text[end.saturating_sub(2)..end].contains(&b'%');
        let continues = |byte| byte & 0b1100_0000 == 0b1000_0000;
        !in_escape && !percent_decode(&text[end..]).next().is_some_and(continues)
    };
    text[..(0..=max).rev().find(is_boundary).unwrap_or(0)].trim_ascii_end()
}
