use tonic::Status;

use super::{status, stream_source, unreported};
use crate::error::{Cause, Error};
use crate::foreign::AnyError;
use crate::note::{ByTraits, Carrier};
use crate::trail::Trace;

/// A status that is safe to send, with the error as its source.
///
/// It is what the [table of answers](crate::http#answers) gives: the `Status` or the `Problem` that
/// the error wraps, or else a code with the error id and no text from the cause. Only a layer logs
/// the failure, and trims the status to fit.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let (mut status, _) = status::for_error(&error, false);
        unreported::remember(error.id());
        status.set_source(stream_source::follow(error));
        status
    }
}

#[doc(hidden)]
impl ByTraits<Status> {
    /// A tracked function's status takes its cause and its lines along, as its source. So they get
    /// through a stream and out of a spawned task, and no status that prints alike gets them.
    #[inline]
    #[must_use]
    #[allow(clippy::unused_self, clippy::unnecessary_wraps)]
    pub fn carrier(&self) -> Carrier<Status> {
        Some(carry)
    }
}

fn carry(status: &mut Status, trace: Trace) {
    let mut cause = Cause::new(AnyError::Boxed(Box::new(status.clone())));
    let inner = cause.scan();
    let mut error = trace.into_error(cause, inner);
    error.history_mut().is_hidden = true;
    status.set_source(stream_source::follow(error));
}
