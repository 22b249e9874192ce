//! Hands what is known of a panic to the `catch` further up the same stack.
//!
//! The payload can't carry it, since other code may catch that and look at it.
//!
//! `resume_unwind` skips hooks, and a `Drop` may panic and recover while another panic unwinds. So
//! a sighting counts only if it was left after the `catch` began, and for a payload of the same
//! type and text.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::PanicHookInfo;

use tower::BoxError;

use super::panic::{Panic, payload_text};

/// How many panics of one thread are remembered. Those that others caught are never asked for.
const MAX_RECORDS: usize = 8;

thread_local! {
    /// How many there have been, which serves as the thread's clock.
    static COUNT: Cell<u64> = const { Cell::new(0) };
    /// The latest, each with its time and the digest of its payload.
    static PANIC_RECORDS: RefCell<Vec<(u64, u64, PanicRecord)>> = const { RefCell::new(Vec::new()) };
}

#[inline]
pub(super) fn now() -> u64 {
    COUNT.get()
}

/// Who saw a panic before the `catch` did.
#[derive(Debug)]
pub(super) enum PanicRecord {
    /// The panic hook, which knows its place.
    Hook(Box<Panic>),
    /// A wrapper that made this error of it, and then let it go on.
    Wrapper(BoxError),
}

/// Tells the nearest `catch` of the panic that is starting, and gives it to `also` first.
pub(crate) fn record_panic<R>(info: &PanicHookInfo<'_>, also: impl FnOnce(&Panic) -> R) -> R {
    let panic = Panic::in_hook(info);
    let result = also(&panic);
    PanicRecord::Hook(Box::new(panic)).leave(info.payload());
    result
}

impl PanicRecord {
    pub(super) fn leave(self, payload: &(dyn Any + Send)) {
        _ = PANIC_RECORDS.try_with(|sightings| {
            let mut latest = sightings.borrow_mut();
            if latest.len() == MAX_RECORDS {
                latest.remove(0);
            }
            latest.push((now(), digest(payload), self));
            COUNT.set(now() + 1);
        });
    }

    /// Takes all that was seen since `start`, and gives the latest sighting of the payload.
    pub(super) fn take(start: u64, payload: &(dyn Any + Send)) -> Option<Self> {
        let take = |sightings: &RefCell<Vec<(u64, u64, Self)>>| {
            let mut latest = sightings.borrow_mut();
            let earlier = latest.partition_point(|(time, ..)| *time < start);
            let mut seen = latest.drain(earlier..);
            seen.rfind(|(_, seen, _)| *seen == digest(payload))
        };
        let (.., sighting) = PANIC_RECORDS.try_with(take).ok()??;
        Some(sighting)
    }
}

fn digest(payload: &(dyn Any + Send)) -> u64 {
    let mut hasher = DefaultHasher::new();
    (payload.type_id(), payload_text(payload)).hash(&mut hasher);
    hasher.finish()
}
