//! Which id in a status's message may become that of its event.
//!
//! A status that has lost its source still has the id that its client will quote. But a message may
//! also echo a client, who must not choose an id.

use std::sync::atomic::{AtomicU64, Ordering};

use http::{HeaderMap, HeaderName};
use tonic::Status;

use super::status::{bare, quoted_id};
use crate::error::ErrorId;
use crate::foreign::tonic::{is_servers, is_upstreams};

const SLOTS: usize = 1024;

/// The trailer that shows a stream's status to be a layer's. A head shows that by its own headers.
const VOUCHER: HeaderName = HeaderName::from_static("error-id");

/// Ids that are in a status which no layer has reported yet, so that no client knows them. Each has
/// one place here, which a newer id may take.
static UNREPORTED: [AtomicU64; SLOTS] = [const { AtomicU64::new(0) }; SLOTS];

#[allow(clippy::cast_possible_truncation, reason = "any of its bits will do")]
fn slot(id: ErrorId) -> &'static AtomicU64 {
    &UNREPORTED[id.bits() as usize % SLOTS]
}

pub(super) fn remember(id: ErrorId) {
    slot(id).store(id.bits(), Ordering::Relaxed);
}

/// Tells whether the id was there.
pub(super) fn forget(id: ErrorId) -> bool {
    let taken = slot(id).compare_exchange(id.bits(), 0, Ordering::Relaxed, Ordering::Relaxed);
    taken.is_ok_and(|bits| bits != 0)
}

/// Lets a gateway know that the message in these trailers is this layer's, if it is.
pub(super) fn vouch(status: &Status, id: ErrorId, trailers: &mut HeaderMap) {
    if is_bare(status, id) {
        trailers.entry(VOUCHER).or_insert(id.header_value());
    }
}

/// The id in the message, if this process has just put it there, or an upstream's layer wrote all
/// of the message.
pub(super) fn trusted_id(status: &Status) -> Option<ErrorId> {
    let id = quoted_id(status.message())?;
    let voucher = status.metadata().as_ref().get(VOUCHER);
    let is_vouched = voucher.is_some_and(|voucher| voucher == id.hex().as_str());
    let is_an_upstream_layers = (is_upstreams(status) || is_vouched) && is_bare(status, id);
    (forget(id) || is_an_upstream_layers).then_some(id)
}

fn is_bare(status: &Status, id: ErrorId) -> bool {
    is_servers(status.code()) && status.message() == bare(status.code(), id).message()
}
