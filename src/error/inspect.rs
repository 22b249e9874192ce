//! Finding an [`Error`] inside a foreign error that can't be downcast.
//!
//! A transparent variant, a boxed report or an `Arc` offers no access to the error inside, but does
//! forward `source()` and `Debug`. So [`inspect`] sets a thread-local listener and calls the
//! foreign error, and the `source()` and `Debug` of [`Error`] [`announce`] the error to that
//! listener:
//!
//! ```text
//! inspect(Listen::Source, || app_error.source())
//!   -> AppError::source    (#[error(transparent)])
//!   -> Error::source       (calls `announce`, which hands `inspect` a clone)
//! ```

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use super::id::ErrorId;
use super::node::Error;

thread_local! {
    /// The innermost running inspection. `None` when the thread ends, so no destructor is needed.
    static INSPECTION: ManuallyDrop<RefCell<Option<Inspection>>> = const {
        ManuallyDrop::new(RefCell::new(None))
    };
}

/// The call to listen for, and the errors that were announced so far.
type Inspection = (Listen, Vec<Error>);

/// The call on an [`Error`] that an inspection listens for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listen {
    /// A call of `source()`.
    Source,
    /// A call of `Debug`, which then prints only the id.
    Debug,
    /// A `{:#}` or `{:?}` of the failure with this id, which then prints only what `{}` does.
    /// Otherwise a cause that prints the `Error` beneath would repeat the whole chain at each
    /// level.
    Report(ErrorId),
}

/// Runs `run`, which must not unwind. Also returns the errors that were announced meanwhile.
pub(super) fn inspect<R>(listen: Listen, run: impl FnOnce() -> R) -> (R, Vec<Error>) {
    let outer = INSPECTION.with(|current| current.replace(Some((listen, Vec::new()))));
    let result = run();
    let own = INSPECTION.with(|current| current.replace(outer));
    (result, own.map(|(_, found)| found).unwrap_or_default())
}

/// Runs `print`, which must not unwind, with the `Debug` of every [`Error`] cut down to
/// `Failure <id>`. Also returns the errors that were printed in that form.
pub(crate) fn with_short_debug<R>(print: impl FnOnce() -> R) -> (R, Vec<Error>) {
    inspect(Listen::Debug, print)
}

/// Hands a clone of `error` to the running inspection, if that inspection listens for `event`.
/// Returns whether the inspection took the error.
pub(super) fn announce(error: &Error, event: Listen) -> bool {
    let announced = INSPECTION.with(|current| {
        let is_heard = matches!(*current.borrow(), Some((listen, _)) if listen == event);
        // Cloning a lent error starts another inspection, so the cell must not be borrowed here.
        let error = is_heard.then(|| error.clone())?;
        current.borrow_mut().as_mut()?.1.push(error);
        Some(())
    });
    announced.is_some()
}
