//! The process-wide panic hook.

use std::sync::Once;
use std::{panic, thread};

use super::signals::signal_panic;
use crate::catch::record_panic;

/// Gives each panic's report its line, and keeps the panics that a layer logs off stderr.
///
/// Only a process-wide hook can see where code panicked, so you have to ask for one. Call this early
/// in `main`, after you install any other hook. Further calls do nothing, and neither does a call on
/// a thread that is panicking.
///
/// ```
/// use wrap_error::{Panic, Result, wrap};
///
/// wrap_error::install_panic_hook();
/// let error = wrap(|| -> Result<()> { panic!() }).unwrap_err();
/// assert_eq!(error.find::<Panic>().unwrap().location().unwrap().line(), line!() - 1);
/// ```
///
/// A panic inside a layer shows once, in the layer's event, where it is redacted and throttled as
/// other failures are. If `RUST_BACKTRACE` asks for a backtrace, that is in the event's
/// `exception.stacktrace`. The earlier hook, which is std's or Sentry's, doesn't see such a panic.
/// If a hook must see every panic, install it after this one, and have it call this one.
///
/// # When a panic still shows on stderr
///
/// - The earlier hook gets a panic that happens outside a layer, as in a spawned task.
/// - If no event has shown a panic by the end of the layer's poll, the panic is printed then, without
///   its secrets. That happens when your code catches it, or no subscriber takes the event. A panic
///   that `throttle_logs` skips counts as shown.
/// - A panic can't wait for an event under `catch_panics(false)` or `panic = "abort"`, or if it is the
///   second of a poll, which may abort the process. The earlier hook gets such a panic if there is
///   nothing to take out of the message. Otherwise the panic is printed without its secrets. A
///   `redact` hook can't run at that moment, so a layer that has one withholds the whole message.
pub fn install_panic_hook() {
    static INSTALL: Once = Once::new();
    if thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !record_panic(info, signal_panic) {
                earlier(info);
            }
        }));
    });
}
