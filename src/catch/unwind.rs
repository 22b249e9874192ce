//! Catches a panic, which can then be resumed, logged or converted to an error.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use tower::BoxError;

use super::log::{Payload, dispose, log};
use super::panic::Panic;
use super::record::{PanicRecord, now};

/// Runs wrapped code, and returns any panic as a failure to report.
#[inline]
pub(crate) fn catch<R>(run: impl FnOnce() -> R) -> Result<R, Unwind> {
    let start = now();
    catch_unwind(AssertUnwindSafe(run)).map_err(|payload| Unwind::new(start, payload))
}

/// Runs a hook or other foreign code, whose panic must not replace the failure being handled.
///
/// If `run` panics, logs `contained a panic in {what}` and returns `None`.
pub(crate) fn contain<R>(what: &'static str, run: impl FnOnce() -> R) -> Option<R> {
    catch(run).map_err(|unwind| unwind.log_as(what, None)).ok()
}

/// A caught panic that can still be resumed: the payload, and the panic record if there is one.
#[derive(Debug)]
pub struct Unwind(Box<(Payload, Option<PanicRecord>)>);

impl Unwind {
    #[cold]
    fn new(start: u64, payload: Payload) -> Self {
        let record = PanicRecord::take(start, &*payload);
        Self(Box::new((payload, record)))
    }

    /// Resumes the panic, and stores the record again for the next `catch`.
    #[cold]
    pub(crate) fn resume(self) -> ! {
        let (payload, record) = *self.0;
        if let Some(record) = record {
            record.leave(&*payload);
        }
        resume_unwind(payload)
    }

    /// Makes an error from the panic with `wrap`, and resumes the panic. The next `catch` receives
    /// that error as the cause.
    #[cold]
    pub(crate) fn resume_wrapped(self, wrap: impl FnOnce(BoxError) -> BoxError) -> ! {
        let (payload, record) = *self.0;
        let record = PanicRecord::Wrapper(wrap(cause(&payload, record)));
        Self(Box::new((payload, Some(record)))).resume()
    }

    /// Logs the panic as contained in `what`, so that the panic doesn't replace the failure being
    /// handled. If `message` is `Some`, that text replaces the panic's message.
    #[cold]
    pub(crate) fn log_as(self, what: &'static str, message: Option<&str>) {
        let (payload, record) = *self.0;
        let panic = Panic::of(&*payload);
        log(what, message.unwrap_or(panic.message()), record.as_ref());
        dispose(payload);
    }

    /// Returns the panic as a [`Panic`], or as the error that an inner wrapper made from the panic.
    #[cold]
    pub(crate) fn into_cause(self) -> BoxError {
        let (payload, record) = *self.0;
        let cause = cause(&payload, record);
        dispose(payload);
        cause
    }
}

fn cause(payload: &Payload, record: Option<PanicRecord>) -> BoxError {
    match record {
        Some(PanicRecord::Hook(panic)) => panic,
        Some(PanicRecord::Wrapper(error)) => error,
        None => Box::new(Panic::of(&**payload)),
    }
}
