//! Finding our errors inside other people's.
//!
//! A transparent variant, a boxed report or an `Arc` gives no access to the error that it holds.
//! But it calls that error's `source()` and `Debug`, and ours announce themselves there.

use std::cell::RefCell;

use super::id::ErrorId;
use super::node::Error;

thread_local! {
    static INSPECTION: RefCell<Option<(Listen, Vec<Error>)>> = const { RefCell::new(None) };
}

/// What an inspection listens for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listen {
    /// A call of `source()`.
    Source,
    /// A call of `Debug`, which then prints only the id.
    Debug,
    /// A report of this failure, which then is one line. Otherwise a cause that prints the error
    /// beneath it would repeat the whole chain at each level.
    Report(ErrorId),
}

/// Runs `run`, which must not unwind. It also gives the errors that announced themselves.
pub(super) fn inspect<R>(listen: Listen, run: impl FnOnce() -> R) -> (R, Vec<Error>) {
    let swap = |inspection| {
        INSPECTION
            .try_with(|current| current.replace(inspection))
            .ok()?
    };
    let outer = swap(Some((listen, Vec::new())));
    let result = run();
    (
        result,
        swap(outer).map_or_else(Vec::new, |(_, found)| found),
    )
}

/// Runs `print`, which must not unwind, with the `Debug` of our errors cut down to their ids.
///
/// It also gives the errors that were printed so.
pub(crate) fn briefly<R>(print: impl FnOnce() -> R) -> (R, Vec<Error>) {
    inspect(Listen::Debug, print)
}

/// Whether an inspection further up the stack is listening for this. If so, it gets the error.
pub(super) fn announce(error: &Error, event: Listen) -> bool {
    let announce = |current: &RefCell<Option<(Listen, Vec<Error>)>>| {
        let is_heard = matches!(*current.borrow(), Some((listen, _)) if listen == event);
        // Cloning a lent error inspects it, so that is outside the borrow.
        let error = is_heard.then(|| error.clone())?;
        current.borrow_mut().as_mut()?.1.push(error);
        Some(())
    };
    INSPECTION.try_with(announce) == Ok(Some(()))
}
