//! Telling our own types, wherever they lie in somebody else's error, that the log will read them.

use std::cell::Cell;

thread_local! {
    /// While something is printed for the log: whether it has withheld anything.
    static WITHHELD: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Runs `print`, which must not unwind, and tells whether any value [withheld](withholds) a part.
pub(crate) fn for_the_log<R>(print: impl FnOnce() -> R) -> (R, bool) {
    let outer = WITHHELD.replace(Some(false));
    let printed = print();
    (printed, WITHHELD.replace(outer) == Some(true))
}

pub(crate) fn is_for_the_log() -> bool {
    WITHHELD.get().is_some()
}

/// Whether a value that is printing itself must leave out a part which no log may have.
pub(crate) fn withholds() -> bool {
    WITHHELD.replace(WITHHELD.get().map(|_| true)).is_some()
}
