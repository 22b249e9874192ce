//! Passes what is known about a panic to the `catch` further up the same stack.
//!
//! The record travels in a thread-local. The payload can't carry the record, since other code may
//! catch and inspect the payload.
//!
//! `resume_unwind` skips the panic hook, and a `Drop` may panic and recover while another panic
//! unwinds. So the latest record may belong to another panic. A record matches only if the record
//! was stored after the `catch` began, and for a payload of the same type and text.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::PanicHookInfo;

use tower::BoxError;

use super::panic::{Panic, payload_text};

/// The most records that a thread keeps. A limit is needed, because the record of a panic that
/// foreign code catches may never be taken.
const MAX_RECORDS: usize = 8;

thread_local! {
    /// How many records this thread has stored. The count serves as the thread's clock.
    static COUNT: Cell<u64> = const { Cell::new(0) };
    /// The latest records, oldest first, as `(time, digest of the payload, record)`.
    static PANIC_RECORDS: RefCell<Vec<(u64, u64, PanicRecord)>> = const { RefCell::new(Vec::new()) };
}

/// Returns the time on this thread's clock, which ticks once for each stored record.
#[inline]
pub(super) fn now() -> u64 {
    COUNT.get()
}

/// What was learned about a panic before the panic reached a `catch`.
#[derive(Debug)]
pub(super) enum PanicRecord {
    /// The panic as the panic hook saw it, with the location.
    Hook(Box<Panic>),
    /// The error that a wrapper made from the panic before resuming the unwind.
    Wrapper(BoxError),
}

/// Stores a record of the panic that is starting, for the nearest `catch`. Calls `also` with the
/// panic first, and returns the result of `also`.
pub(crate) fn record_panic<R>(info: &PanicHookInfo<'_>, also: impl FnOnce(&Panic) -> R) -> R {
    let panic = Panic::in_hook(info);
    let result = also(&panic);
    PanicRecord::Hook(Box::new(panic)).leave(info.payload());
    result
}

impl PanicRecord {
    /// Stores this record for the panic that has `payload`. Evicts the oldest record if the list is
    /// full.
    pub(super) fn leave(self, payload: &(dyn Any + Send)) {
        _ = PANIC_RECORDS.try_with(|records| {
            let mut latest = records.borrow_mut();
            if latest.len() == MAX_RECORDS {
                latest.remove(0);
            }
            latest.push((now(), digest(payload), self));
            COUNT.set(now() + 1);
        });
    }

    /// Removes all records that were stored since `start`, and returns the latest record that
    /// matches `payload`.
    pub(super) fn take(start: u64, payload: &(dyn Any + Send)) -> Option<Self> {
        let take = |records: &RefCell<Vec<(u64, u64, Self)>>| {
            let mut latest = records.borrow_mut();
            let earlier = latest.partition_point(|(time, ..)| *time < start);
            let mut since_start = latest.drain(earlier..);
            since_start.rfind(|(_, stored, _)| *stored == digest(payload))
        };
        let (.., record) = PANIC_RECORDS.try_with(take).ok()??;
        Some(record)
    }
}

/// Hashes the type and the text of a payload.
fn digest(payload: &(dyn Any + Send)) -> u64 {
    let mut hasher = DefaultHasher::new();
    (payload.type_id(), payload_text(payload)).hash(&mut hasher);
    hasher.finish()
}
