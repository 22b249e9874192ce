//! Which id in a status's message may become that of its event.
//!
//! A status that has lost its source still has the id that its client will quote. But a message may
//! also echo a client, who must not choose an id.

use std::sync::atomic::{AtomicU64, Ordering};

use tonic::Status;

use super::status::{bare, quoted_id};
use crate::error::ErrorId;
use crate::foreign::tonic::{is_servers, is_upstreams};

const SLOTS: usize = 1024;

/// The latest ids that are in a status which no layer has reported yet. So no client knows them.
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

/// The id in the message, if this process has just put it there, or an upstream's layer wrote all
/// of the message.
pub(super) fn trusted_id(status: &Status) -> Option<ErrorId> {
    let id = quoted_id(status.message())?;
    let is_an_upstream_layers = || {
        is_upstreams(status)
            && is_servers(status.code())
            && status.message() == bare(status.code(), id).message()
    };
    (forget(id) || is_an_upstream_layers()).then_some(id)
}
