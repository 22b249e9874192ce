//! Carries a panic's location from the panic hook to the `catch` further up the same stack.
//!
//! `resume_unwind` skips hooks, and a `Drop` may panic and recover while another panic unwinds. So
//! a sighting counts only if it was left after the `catch` began, and for a payload of the same
//! type and text.

use std::any::Any;
use std::backtrace::Backtrace;
use std::cell::{Cell, RefCell};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic;
use std::sync::Once;

use super::backtrace::capture_backtrace;
use super::panic::{PanicLocation, payload_text};

/// How many panics of one thread are remembered. Those that others caught are never asked for.
const MAX_SIGHTINGS: usize = 8;

thread_local! {
    // Apart from the sightings because it has no destructor: reading it is a single load.
    static NOW: Cell<Moment> = const { Cell::new(Moment(0)) };
    static SIGHTINGS: RefCell<Vec<(Moment, Sighting)>> = const { RefCell::new(Vec::new()) };
}

/// A thread's time, counted in sightings.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Moment(u64);

impl Moment {
    #[inline]
    pub(super) fn now() -> Self {
        NOW.get()
    }
}

/// What the hook saw of a panic.
#[derive(Debug)]
pub(super) struct Sighting {
    digest: u64,
    pub(super) location: Option<PanicLocation>,
    pub(super) backtrace: Option<Box<Backtrace>>,
}

/// Gives each [`Panic`](crate::Panic) its location, and its error the backtrace of the panic site.
///
/// Only a process-wide panic hook can see those, so this is opt-in. Call it early in `main`, after
/// installing any other hook: the hook already there still runs. Further calls do nothing, and so
/// does a call on a thread that is panicking.
///
/// ```
/// use wrap_error::{Panic, Result, wrap};
///
/// wrap_error::install_panic_hook();
/// let error = wrap(|| -> Result<()> { panic!() }).unwrap_err();
/// assert_eq!(error.find::<Panic>().unwrap().location().unwrap().line(), line!() - 1);
/// ```
pub fn install_panic_hook() {
    static INSTALL: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            leave_sighting(Sighting {
                digest: digest(info.payload()),
                location: info.location().map(PanicLocation::new),
                backtrace: capture_backtrace(),
            });
            previous(info);
        }));
    });
}

pub(super) fn leave_sighting(sighting: Sighting) {
    let now = NOW.replace(Moment(Moment::now().0 + 1));
    _ = SIGHTINGS.try_with(|sightings| {
        let mut sightings = sightings.borrow_mut();
        if sightings.len() == MAX_SIGHTINGS {
            sightings.remove(0);
        }
        sightings.push((now, sighting));
    });
}

/// Takes all that was seen since `start`, and gives the latest sighting of the payload.
pub(super) fn take_sighting(start: Moment, payload: &(dyn Any + Send)) -> Option<Sighting> {
    let take = |sightings: &RefCell<Vec<(Moment, Sighting)>>| {
        let mut sightings = sightings.borrow_mut();
        let earlier = sightings.partition_point(|(moment, _)| *moment < start);
        let mut seen = sightings.drain(earlier..).map(|(_, sighting)| sighting);
        seen.rfind(|sighting| sighting.digest == digest(payload))
    };
    SIGHTINGS.try_with(take).ok()?
}

fn digest(payload: &(dyn Any + Send)) -> u64 {
    let mut hasher = DefaultHasher::new();
    (payload.type_id(), payload_text(payload)).hash(&mut hasher);
    hasher.finish()
}
