//! Tells this crate's types whether the text being printed is meant for the log.
//!
//! An `Error` or a `Problem` may be nested anywhere in a foreign error, whose `Display` can't pass
//! an argument down. So the flag is a thread-local.

use std::cell::Cell;

thread_local! {
    /// `Some` during [`for_the_log`], and `Some(true)` once a value has withheld something.
    static WITHHELD: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Runs `print` with the output flagged as meant for the log. Also returns whether any value
/// [withheld](withholds) a part of the output. `print` must not unwind.
pub(crate) fn for_the_log<R>(print: impl FnOnce() -> R) -> (R, bool) {
    let outer = WITHHELD.replace(Some(false));
    let printed = print();
    (printed, WITHHELD.replace(outer) == Some(true))
}

/// Whether this thread is inside [`for_the_log`].
pub(crate) fn is_for_the_log() -> bool {
    WITHHELD.get().is_some()
}

/// Returns whether this thread is inside [`for_the_log`], and if so records that something was
/// withheld. A value calls this before printing a part that must stay out of the log, and omits the
/// part on `true`.
pub(crate) fn withholds() -> bool {
    WITHHELD.replace(WITHHELD.get().map(|_| true)).is_some()
}
