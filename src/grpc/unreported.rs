//! Decides whether the error id in a status's message may become the id of the logged event.
//!
//! A status that has lost its source still has the id that the client will quote, so the event
//! should use that id. But a message may also echo a client's input, and a client must not be able
//! to choose an id.

use std::sync::atomic::{AtomicU64, Ordering};

use http::{HeaderMap, HeaderName};
use tonic::Status;

use super::status::{generic, quoted_id};
use crate::error::ErrorId;
use crate::foreign::tonic::{is_from_upstream, is_server_error_code};

const SLOTS: usize = 1024;

/// The trailer that marks a stream's status as written by a layer. A status in a head needs no such
/// mark, because [`is_from_upstream`] recognises the head's other headers.
const VOUCHER: HeaderName = HeaderName::from_static("error-id");

/// The ids of statuses that no layer has reported yet, which no client can know. Each id maps to
/// one slot, and a newer id may overwrite the slot. Zero means empty.
static UNREPORTED: [AtomicU64; SLOTS] = [const { AtomicU64::new(0) }; SLOTS];

#[allow(clippy::cast_possible_truncation, reason = "any of its bits will do")]
fn slot(id: ErrorId) -> &'static AtomicU64 {
    &UNREPORTED[id.bits() as usize % SLOTS]
}

/// Adds `id` to [`UNREPORTED`].
pub(super) fn remember(id: ErrorId) {
    slot(id).store(id.bits(), Ordering::Relaxed);
}

/// Removes `id` from [`UNREPORTED`], and returns whether the id was there.
pub(super) fn forget(id: ErrorId) -> bool {
    let taken = slot(id).compare_exchange(id.bits(), 0, Ordering::Relaxed, Ordering::Relaxed);
    taken.is_ok_and(|bits| bits != 0)
}

/// Adds the [`VOUCHER`] trailer if `status` is generic, so that a gateway can trust the id.
pub(super) fn vouch(status: &Status, id: ErrorId, trailers: &mut HeaderMap) {
    if is_generic(status, id) {
        trailers.entry(VOUCHER).or_insert(id.header_value());
    }
}

/// Returns the id in the message of `status`, if the id is still in [`UNREPORTED`] or an upstream's
/// layer wrote the whole message. Also removes the id from [`UNREPORTED`].
pub(super) fn trusted_id(status: &Status) -> Option<ErrorId> {
    let id = quoted_id(status.message())?;
    let voucher = status.metadata().as_ref().get(VOUCHER);
    let is_vouched = voucher.is_some_and(|voucher| voucher == id.hex().as_str());
    let is_from_upstream_layer = (is_from_upstream(status) || is_vouched) && is_generic(status, id);
    (forget(id) || is_from_upstream_layer).then_some(id)
}

/// Whether `status` has a server error's code and exactly the [`generic`] message for `id`.
fn is_generic(status: &Status, id: ErrorId) -> bool {
    is_server_error_code(status.code()) && status.message() == generic(status.code(), id).message()
}
