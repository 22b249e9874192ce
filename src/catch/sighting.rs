//! Hands what is known of a panic to the `catch` further up the same stack.
//!
//! The payload can't carry it, since other code may catch that and look at it.
//!
//! `resume_unwind` skips hooks, and a `Drop` may panic and recover while another panic unwinds. So
//! a sighting counts only if it was left after the `catch` began, and for a payload of the same
//! type and text.

use std::any::Any;
use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::PanicHookInfo;

use tower::BoxError;

use super::panic::{Panic, payload_text};

/// How many panics of one thread are remembered. Those that others caught are never asked for.
const MAX_SIGHTINGS: usize = 8;

thread_local! {
    static SIGHTINGS: RefCell<Sightings> = const {
        RefCell::new(Sightings { now: Moment(0), latest: Vec::new() })
    };
}

struct Sightings {
    now: Moment,
    /// Each with the digest of its payload.
    latest: Vec<(Moment, u64, Sighting)>,
}

/// A thread's time, counted in sightings.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Moment(u64);

impl Moment {
    #[inline]
    pub(super) fn now() -> Self {
        let now = SIGHTINGS.try_with(|sightings| sightings.borrow().now);
        now.unwrap_or(Self(0))
    }
}

/// Who saw a panic before the `catch` did.
#[derive(Debug)]
pub(super) enum Sighting {
    /// The panic hook, which knows its place.
    Hook(Box<Panic>),
    /// A wrapper that made this error of it, and then let it go on.
    Wrapper(BoxError),
}

/// Tells the nearest `catch` of the panic that is starting, and gives it to `also` first.
pub(crate) fn record_panic<R>(info: &PanicHookInfo<'_>, also: impl FnOnce(&Panic) -> R) -> R {
    let panic = Panic::in_hook(info);
    let result = also(&panic);
    Sighting::Hook(Box::new(panic)).leave(info.payload());
    result
}

impl Sighting {
    pub(super) fn leave(self, payload: &(dyn Any + Send)) {
        _ = SIGHTINGS.try_with(|sightings| {
            let Sightings { now, latest } = &mut *sightings.borrow_mut();
            if latest.len() == MAX_SIGHTINGS {
                latest.remove(0);
            }
            latest.push((*now, digest(payload), self));
            now.0 += 1;
        });
    }

    /// Takes all that was seen since `start`, and gives the latest sighting of the payload.
    pub(super) fn take(start: Moment, payload: &(dyn Any + Send)) -> Option<Self> {
        let take = |sightings: &RefCell<Sightings>| {
            let latest = &mut sightings.borrow_mut().latest;
            let earlier = latest.partition_point(|(moment, ..)| *moment < start);
            let mut seen = latest.drain(earlier..);
            seen.rfind(|(_, seen, _)| *seen == digest(payload))
        };
        let (.., sighting) = SIGHTINGS.try_with(take).ok()??;
        Some(sighting)
    }
}

fn digest(payload: &(dyn Any + Send)) -> u64 {
    let mut hasher = DefaultHasher::new();
    (payload.type_id(), payload_text(payload)).hash(&mut hasher);
    hasher.finish()
}
