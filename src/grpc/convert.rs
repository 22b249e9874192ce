//! Attaches an [`Error`] to a `Status` as the source, for a layer to report later.

use tonic::Status;

use super::{status, stream_source, unreported};
use crate::error::{Cause, Error, Phase};
use crate::foreign::AnyError;
use crate::note::{ByTraits, Carrier};
use crate::trail::Trace;

/// Makes a status that is safe to send, with the error as the source.
///
/// The status follows the [table of answers](crate::http#answers): the `Status` or the `Problem`
/// that the error wraps, or else a code with the error id and no text from the cause. The
/// conversion doesn't log the failure or trim the status to fit. Only a layer does that.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let (mut status, _) = status::for_error(&error, Phase::Call);
        unreported::remember(error.id());
        status.set_source(stream_source::register(error));
        status
    }
}

#[doc(hidden)]
impl ByTraits<Status> {
    /// Returns the function that stores a tracked function's cause and lines in the source of the
    /// returned `Status`.
    ///
    /// In the source, the cause survives a stream or a spawned task, and can't be attributed to
    /// another status that prints identically.
    #[inline]
    #[must_use]
    #[allow(clippy::unused_self, clippy::unnecessary_wraps)]
    pub fn carrier(&self) -> Carrier<Status> {
        Some(attach_trace)
    }
}

/// Sets the source of `status` to an [`Error`] that holds `trace` and a clone of the status.
///
/// The error is hidden, so that printing the status doesn't reveal a cause that the tracked
/// function left out.
fn attach_trace(status: &mut Status, trace: Trace) {
    let mut cause = Cause::new(AnyError::Boxed(Box::new(status.clone())));
    let inner = cause.scan();
    let mut error = trace.into_error(cause, inner);
    error.history_mut().is_hidden = true;
    status.set_source(stream_source::register(error));
}
