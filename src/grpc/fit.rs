//! Trims a status to the header size that clients accept. A client that gets a larger status
//! reports another code.

use std::cmp::Reverse;

use base64::Engine;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderName, HeaderValue};
use percent_encoding::percent_decode;

use super::details;
use super::wire::{BASE64, DETAILS, MESSAGE, STATUS};

/// The bytes that HTTP/2 counts for each header field, in addition to the name and the value.
const FIELD_OVERHEAD: usize = 32;
/// How many bytes of the message take priority over details and metadata.
const MESSAGE_FLOOR: usize = 1024;
/// The percent-encoded text that precedes the error id at the end of a message.
const BEFORE_ID: &[u8] = b"%20(error%20id%20";
/// The bytes that the message's copy takes in the details, in addition to the text.
const COPY_OVERHEAD: usize = 12;

/// Trims the status in `headers` to a client's `limit` in bytes. The header named `kept` counts
/// towards the limit, but is never removed.
pub(super) fn fit(headers: &mut HeaderMap, limit: Option<usize>, kept: Option<&HeaderName>) {
    let limit = limit.unwrap_or(8 * 1024).max(384);
    // Reserve space for headers that the server and outer layers add, such as `date`.
    let budget = limit - (limit / 16).clamp(128, 512);
    if total(headers) <= budget {
        return;
    }
    let kept = kept.and_then(|name| Some((name, headers.remove(name)?)));
    let taken = kept.as_ref().map_or(0, |(name, value)| size(name, value));
    trim(headers, budget.saturating_sub(taken));
    headers.extend(kept.map(|(name, value)| (name.clone(), value)));
}

/// Removes the largest details and metadata until [`MESSAGE_FLOOR`] bytes of the message fit, then
/// cuts the message to the remaining space.
#[cold]
fn trim(headers: &mut HeaderMap, budget: usize) {
    let Some(message) = headers.remove(&MESSAGE) else {
        return remove_largest(headers, budget);
    };
    let rest_of_details = take_copy(headers, &message);
    // The copy is no longer than the encoded message, and base64 turns three bytes into four.
    let with_copy = |length: usize| length + length.div_ceil(3) * 4 + COPY_OVERHEAD;
    let floor = size(&MESSAGE, &message).min(MESSAGE_FLOOR);
    let needed = rest_of_details.as_ref().map_or(floor, |_| with_copy(floor));
    remove_largest(headers, budget.saturating_sub(needed));

    let mut room = budget.saturating_sub(total(headers) + MESSAGE.as_str().len() + FIELD_OVERHEAD);
    let rest_of_details = rest_of_details.filter(|_| headers.contains_key(&DETAILS));
    if rest_of_details.is_some() && with_copy(message.len()) > room {
        // Every 3 bytes of the message take 7: 3 in `grpc-message`, and 4 in the details.
        room = room.saturating_sub(COPY_OVERHEAD) / 7 * 3;
    }
    let kept = cut_keeping_id(message.as_bytes(), room);
    if let Some(mut details) = rest_of_details {
        details::add_message(&mut details, &percent_decode(&kept).collect::<Vec<_>>());
        put(headers, &DETAILS, BASE64.encode(details).as_bytes());
    }
    put(headers, &MESSAGE, &kept);
}

/// Removes fields, the largest first, until `headers` are within `budget`. `grpc-status` and
/// `content-type` always stay.
fn remove_largest(headers: &mut HeaderMap, budget: usize) {
    let mut fields: Vec<(HeaderName, usize)> = Vec::new();
    for name in headers.keys() {
        if name != STATUS && name != CONTENT_TYPE {
            let sizes = headers.get_all(name).iter().map(|value| size(name, value));
            fields.push((name.clone(), sizes.sum()));
        }
    }
    fields.sort_by_key(|&(_, size)| Reverse(size));
    let mut used = total(headers);
    for (name, size) in fields {
        if used <= budget {
            break;
        }
        headers.remove(name);
        used -= size;
    }
}

fn size(name: &HeaderName, value: &HeaderValue) -> usize {
    name.as_str().len() + value.len() + FIELD_OVERHEAD
}

fn total(headers: &HeaderMap) -> usize {
    headers.iter().map(|(name, value)| size(name, value)).sum()
}

fn put(headers: &mut HeaderMap, name: &HeaderName, value: &[u8]) {
    if let Ok(value) = HeaderValue::from_bytes(value) {
        headers.insert(name, value);
    }
}

/// Removes the copy of `message` from the details in `headers`, and returns the remaining details,
/// decoded. Returns `None` if the details have no such copy.
fn take_copy(headers: &mut HeaderMap, message: &HeaderValue) -> Option<Vec<u8>> {
    let whole = BASE64.decode(headers.get(&DETAILS)?).ok()?;
    let message: Vec<u8> = percent_decode(message.as_bytes()).collect();
    let rest = details::without_message(&whole, &message)?;
    put(headers, &DETAILS, BASE64.encode(&rest).as_bytes());
    Some(rest)
}

/// Cuts a percent-encoded `message` to `max` bytes. A final `(error id ..)` is kept whole, even if
/// the id alone exceeds `max`.
fn cut_keeping_id(message: &[u8], max: usize) -> Vec<u8> {
    let id_start = message
        .len()
        .checked_sub(BEFORE_ID.len() + "0123456789abcdef)".len());
    let id_start = id_start.filter(|&start| message[start..].starts_with(BEFORE_ID));
    let (text, id) = message.split_at(id_start.unwrap_or(message.len()));
    [cut(text, max.saturating_sub(id.len())), id].concat()
}

/// Returns at most `max` bytes from the start of a percent-encoded `text`, without splitting an
/// escape or a UTF-8 character. For example, `caf%C3%A9` with a `max` of 7 becomes `caf`.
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
