//! Stopping a panic, and what can be done with it then.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use tower::BoxError;

use super::log::{Payload, dispose, log};
use super::panic::Panic;
use super::record::{PanicRecord, now};

/// Runs wrapped code, whose panic is a failure to report.
#[inline]
pub(crate) fn catch<R>(run: impl FnOnce() -> R) -> Result<R, Unwind> {
    let start = now();
    catch_unwind(AssertUnwindSafe(run)).map_err(|payload| Unwind::new(start, payload))
}

/// Runs a hook, whose panic must not displace the failure at hand: it is logged as `what`'s.
pub(crate) fn contain<R>(what: &'static str, run: impl FnOnce() -> R) -> Option<R> {
    catch(run).map_err(|unwind| unwind.log_as(what, None)).ok()
}

/// A caught panic that can still be sent on its way.
#[derive(Debug)]
pub struct Unwind(Box<(Payload, Option<PanicRecord>)>);

impl Unwind {
    #[cold]
    fn new(start: u64, payload: Payload) -> Self {
        let sighting = PanicRecord::take(start, &*payload);
        Self(Box::new((payload, sighting)))
    }

    #[cold]
    pub(crate) fn resume(self) -> ! {
        let (payload, sighting) = *self.0;
        if let Some(sighting) = sighting {
            sighting.leave(&*payload);
        }
        resume_unwind(payload)
    }

    /// Lets `wrap` make an error of the panic, and resumes it. The next `catch` gets that error.
    #[cold]
    pub(crate) fn resume_wrapped(self, wrap: impl FnOnce(BoxError) -> BoxError) -> ! {
        let (payload, sighting) = *self.0;
        let sighting = PanicRecord::Wrapper(wrap(cause(&payload, sighting)));
        Self(Box::new((payload, Some(sighting)))).resume()
    }

    /// Logs a panic in `what` that must not displace the failure at hand. If there is a `message`,
    /// it takes the place of the panic's own.
    #[cold]
    pub(crate) fn log_as(self, what: &'static str, message: Option<&str>) {
        let (payload, sighting) = *self.0;
        let panic = Panic::of(&*payload);
        log(what, message.unwrap_or(panic.message()), sighting.as_ref());
        dispose(payload);
    }

    /// A [`Panic`], or the error that a wrapper further in has made of it.
    #[cold]
    pub(crate) fn into_cause(self) -> BoxError {
        let (payload, sighting) = *self.0;
        let cause = cause(&payload, sighting);
        dispose(payload);
        cause
    }
}

fn cause(payload: &Payload, sighting: Option<PanicRecord>) -> BoxError {
    match sighting {
        Some(PanicRecord::Hook(panic)) => panic,
        Some(PanicRecord::Wrapper(error)) => error,
        None => Box::new(Panic::of(&**payload)),
    }
}
