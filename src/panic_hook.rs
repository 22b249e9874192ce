//! The two process-wide panic hooks.

use std::sync::Once;
use std::{panic, thread};

use crate::catch::record_panic;
use crate::request::signal_panic;

static PLAIN: Once = Once::new();
static QUIET: Once = Once::new();

/// Makes the report of a panic say where the code panicked.
///
/// Each [`Panic`](crate::Panic) then has its location, and its error has the backtrace of that
/// place. Only a process-wide panic hook can see those, so you have to ask for it.
///
/// Call it early in `main`, after you install any other hook. That hook still runs. Further calls
/// do nothing, and neither does a call on a thread that is panicking.
///
/// ```
/// use wrap_error::{Panic, Result, wrap};
///
/// wrap_error::install_panic_hook();
/// let error = wrap(|| -> Result<()> { panic!() }).unwrap_err();
/// assert_eq!(error.find::<Panic>().unwrap().location().unwrap().line(), line!() - 1);
/// ```
pub fn install_panic_hook() {
    if !QUIET.is_completed() {
        install(&PLAIN, false);
    }
}

/// Makes the report of a panic say where the code panicked, and keeps the panics that a layer logs
/// off stderr. Call it in place of [`install_panic_hook`].
///
/// Such a panic doesn't reach the hook that was there before, which is std's or Sentry's. So it
/// shows once, in the layer's event, and a storm of panics is throttled and redacted as other
/// failures are.
///
/// ```
/// wrap_error::install_quiet_panic_hook();
/// ```
///
/// # When a panic still shows
///
/// - The earlier hook gets it at once if it happens outside a layer, as in a spawned task, or under
///   `catch_panics(false)` or `panic = "abort"`.
/// - If no event has shown it by the end of the layer's poll, it goes to stderr then, as one line
///   without its secrets. That happens when your code catches it, or no subscriber takes the event.
///   A panic that `throttle_logs` skips counts as shown.
/// - A second panic in one poll may abort the process. So the first goes to stderr at once, and the
///   earlier hook gets the second.
pub fn install_quiet_panic_hook() {
    install(&QUIET, true);
}

fn install(once: &Once, is_quiet: bool) {
    if thread::panicking() {
        return;
    }
    once.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            // A quiet hook that came later has recorded the panic already.
            let records = is_quiet || !QUIET.is_completed();
            if !(records && record_panic(info, |panic| signal_panic(panic, is_quiet))) {
                earlier(info);
            }
        }));
    });
}
