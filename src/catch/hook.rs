//! Carries a panic's location from the panic hook to the `catch` further up the same stack.
//!
//! `resume_unwind` skips hooks, so what the hook left may belong to some earlier panic. It counts
//! only if it was left after the latest `catch` began, and for a payload of the same type and text.

use std::any::Any;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use super::PanicLocation;

thread_local! {
    // Apart from the sighting because it has no destructor: clearing it is a single store.
    static FRESH: Cell<bool> = const { Cell::new(false) };
    static SIGHTING: Cell<Option<Sighting>> = const { Cell::new(None) };
}

/// What the hook saw of a panic.
#[derive(Debug)]
pub(super) struct Sighting {
    fingerprint: u64,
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
                fingerprint: fingerprint(info.payload()),
                location: info.location().map(PanicLocation::new),
                backtrace: capture_backtrace(),
            });
            previous(info);
        }));
    });
}

/// A backtrace, if std's environment variables ask for one.
#[inline]
pub(crate) fn capture_backtrace() -> Option<Box<Backtrace>> {
    // std remembers this too, but asking it costs a call, which the benchmark shows.
    static DISABLED: AtomicBool = AtomicBool::new(false);
    #[cold]
    fn capture() -> Option<Box<Backtrace>> {
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Disabled {
            DISABLED.store(true, Ordering::Relaxed);
        }
        (backtrace.status() == BacktraceStatus::Captured).then(|| Box::new(backtrace))
    }
    if DISABLED.load(Ordering::Relaxed) {
        None
    } else {
        capture()
    }
}

#[inline]
pub(super) fn forget_earlier_panics() {
    FRESH.set(false);
}

pub(super) fn leave_sighting(sighting: Sighting) {
    FRESH.set(SIGHTING.try_with(|slot| slot.set(Some(sighting))).is_ok());
}

pub(super) fn take_sighting(payload: &(dyn Any + Send)) -> Option<Sighting> {
    let sighting = SIGHTING.try_with(Cell::take).ok()??;
    (FRESH.get() && sighting.fingerprint == fingerprint(payload)).then_some(sighting)
}

fn fingerprint(payload: &(dyn Any + Send)) -> u64 {
    let mut hasher = DefaultHasher::new();
    (payload.type_id(), super::text(payload)).hash(&mut hasher);
    hasher.finish()
}
