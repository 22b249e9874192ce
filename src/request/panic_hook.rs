//! The process-wide panic hook.

use std::sync::Once;
use std::{panic, thread};

use super::signals::signal_panic;
use crate::catch::record_panic;

/// Installs a panic hook that adds the source line to each panic's report, and keeps the panics
/// that a layer logs off stderr.
///
/// Only a process-wide hook can see where code panicked, so the hook is opt-in. Call this function
/// early in `main`, after you install any other hook. Further calls do nothing, and neither does a
/// call on a thread that is panicking.
///
/// ```
/// use wrap_error::{Panic, Result, wrap};
///
/// wrap_error::install_panic_hook();
/// let error = wrap(|| -> Result<()> { panic!() }).unwrap_err();
/// assert_eq!(error.find::<Panic>().unwrap().location().unwrap().line(), line!() - 1);
/// ```
///
/// A panic inside a layer shows once, in the layer's event, and is redacted and throttled like any
/// other failure. If `RUST_BACKTRACE` enables backtraces, the backtrace is in the event's
/// `exception.stacktrace`. The previous hook, such as std's or Sentry's, doesn't see such a panic.
/// If another hook must see every panic, install that hook last, and have it call the hook that it
/// replaces.
///
/// # When a panic still shows on stderr
///
/// - A panic outside a layer, as in a spawned task, goes to the previous hook.
/// - If no event has shown a panic by the end of the layer's poll, the panic is printed then, with
///   secrets removed. That happens when your code catches the panic, or no subscriber takes the
///   event. A panic that `throttle_logs` skips counts as shown.
/// - A panic can't wait for an event under `catch_panics(false)` or `panic = "abort"`. Neither can
///   the second panic of a poll, which may abort the process. Such a panic goes to the previous
///   hook if the message has nothing to remove, and is otherwise printed with secrets removed. A
///   `redact` hook can't run at that moment, so a layer with such a hook withholds the whole
///   message.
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
