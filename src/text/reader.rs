//! Tells this crate's types whether the text being printed is meant for the log.
//!
//! An `Error` or a `Problem` may be nested anywhere in a foreign error, whose `Display` can't pass
//! an argument down. So the flag is a thread-local.

use std::cell::Cell;

thread_local! {
    /// `Some` during [`for_the_log`], and `Some(true)` once a value has withheld something.
    static FOR_THE_LOG: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Runs `print` with the output flagged as meant for the log. Also returns whether any value
/// [withheld](withhold_if_for_log) a part of the output. `print` must not unwind.
pub(crate) fn for_the_log<R>(print: impl FnOnce() -> R) -> (R, bool) {
    let outer = FOR_THE_LOG.replace(Some(false));
    let printed = print();
    let has_withheld = FOR_THE_LOG.get() == Some(true);
    FOR_THE_LOG.set(outer.map(|outer| outer || has_withheld));
    (printed, has_withheld)
}

/// Whether this thread is inside [`for_the_log`].
pub(crate) fn is_for_the_log() -> bool {
    FOR_THE_LOG.get().is_some()
}

/// Returns whether this thread is inside [`for_the_log`], and if so records that something was
/// withheld. A value calls this before printing a part that must stay out of the log, and omits the
/// part on `true`.
pub(crate) fn withhold_if_for_log() -> bool {
    FOR_THE_LOG
        .replace(FOR_THE_LOG.get().map(|_| true))
        .is_some()
}
