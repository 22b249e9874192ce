//! Finding our errors inside other people's.
//!
//! A transparent variant, a boxed report or an `Arc` gives no access to the error that it holds.
//! But it calls that error's `source()` and `Debug`, and ours announce themselves there.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use super::id::ErrorId;
use super::node::Error;

thread_local! {
    /// It is empty when the thread ends, and so needs no destructor.
    static INSPECTION: ManuallyDrop<RefCell<Option<Inspection>>> = const {
        ManuallyDrop::new(RefCell::new(None))
    };
}

/// What is listened for, and the errors that have announced themselves.
type Inspection = (Listen, Vec<Error>);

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
    let outer = INSPECTION.with(|current| current.replace(Some((listen, Vec::new()))));
    let result = run();
    let own = INSPECTION.with(|current| current.replace(outer));
    (result, own.map(|(_, found)| found).unwrap_or_default())
}

/// Runs `print`, which must not unwind, with the `Debug` of our errors cut down to their ids.
///
/// It also gives the errors that were printed so.
pub(crate) fn briefly<R>(print: impl FnOnce() -> R) -> (R, Vec<Error>) {
    inspect(Listen::Debug, print)
}

/// Whether an inspection further up the stack is listening for this. If so, it gets the error.
pub(super) fn announce(error: &Error, event: Listen) -> bool {
    let announced = INSPECTION.with(|current| {
        let is_heard = matches!(*current.borrow(), Some((listen, _)) if listen == event);
        // Cloning a lent error inspects it, so that is outside the borrow.
        let error = is_heard.then(|| error.clone())?;
        current.borrow_mut().as_mut()?.1.push(error);
        Some(())
    });
    announced.is_some()
}
