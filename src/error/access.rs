//! What can be asked of an error.

use std::any::TypeId;
use std::backtrace::Backtrace;
use std::error::Error as StdError;
use std::io;
use std::panic::Location;

use tower::BoxError;

use super::draft::Draft;
use super::failure::Failure;
use super::frame::{Frame, Name};
use super::id::ErrorId;
use super::marks::Mark;
use super::phase::Phase;
use super::record::{Error, Root};
use crate::catch::Panic;
use crate::foreign::downcast;

impl Error {
    /// Wraps `cause` by hand, with a frame named `operation` at the caller's location.
    ///
    /// On a `Result`, [`wrap_error`](crate::prelude::WrapResult::wrap_error) does the same.
    /// `.map_err(Error::new)` works too, but then the caller is a function in `core`.
    #[cold]
    #[track_caller]
    pub fn new(cause: impl Into<BoxError> + 'static) -> Self {
        Self::at(Failure::new(cause), Location::caller())
    }

    pub(crate) fn at(failure: Failure, location: &'static Location<'static>) -> Self {
        let frame = Frame::new(Name::BY_HAND, location, None);
        Draft::wrap(failure, frame, Phase::Call).finish()
    }

    /// The name of the outermost wrapper.
    #[must_use]
    pub fn operation(&self) -> &str {
        self.0.trace.outermost().operation()
    }

    /// One frame for each wrapper that the failure passed, innermost first.
    ///
    /// Unlike a backtrace, this follows a failure across `.await`, and needs no debug info.
    #[must_use]
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame> + ExactSizeIterator + Clone {
        self.0.trace.iter()
    }

    pub(crate) fn first_frame(&self) -> &Frame {
        self.0.trace.innermost()
    }

    /// What the wrapped code was doing.
    #[inline]
    #[must_use]
    pub fn phase(&self) -> Phase {
        self.0.phase
    }

    /// Whether the cause is a [`Panic`].
    ///
    /// With the `tokio` feature, so is the `JoinError` of a task that panicked.
    #[must_use]
    pub fn is_panic(&self) -> bool {
        self.find::<Panic>().is_some()
    }

    /// The first `T` in the chain of causes.
    ///
    /// It also looks where `source()` doesn't: at an `anyhow::Error`'s top error and typed
    /// context, inside an [`io::Error`], and behind a `Box` or an `Arc`.
    ///
    /// Nobody can see the type of the error in a transparent variant, or of the top error of an
    /// `anyhow::Error` that became a `BoxError`. Find the enum instead, or a source further down.
    #[must_use]
    pub fn find<T: StdError + Send + Sync + 'static>(&self) -> Option<&T> {
        let beside_the_chain = || self.roots().find_map(Root::find_beside_the_chain);
        self.chain().find_map(downcast).or_else(beside_the_chain)
    }

    /// The `T` that a wrapper attached, or the outermost one if several did.
    #[must_use]
    pub fn context<T: 'static>(&self) -> Option<&T> {
        let mut attachments = self.frames().rev().filter_map(Frame::attachment);
        attachments.find_map(|attachment| attachment.get(TypeId::of::<T>())?.downcast_ref())
    }

    /// The failure's id, which the log event and our answers to clients carry too.
    #[must_use]
    pub fn id(&self) -> ErrorId {
        let adopted = self
            .roots()
            .find_map(|root| root.notes.as_ref()?.adopted_id);
        adopted.unwrap_or_else(|| self.0.serial.id())
    }

    /// Whether a callback has seen this failure already.
    ///
    /// Inside a callback, and in a clone made there, that means an inner wrapper's callback.
    #[must_use]
    pub fn was_reported(&self) -> bool {
        self.subject().0.marks.has(Mark::Reported)
    }

    /// Whether the failure was answered with a 4xx, or a gRPC code that doesn't blame the server.
    ///
    /// Shed load is the server's fault on both protocols.
    #[inline]
    #[must_use]
    pub fn is_client_fault(&self) -> bool {
        self.subject().0.marks.has(Mark::ClientFault)
    }

    /// The backtrace, if `RUST_LIB_BACKTRACE` or `RUST_BACKTRACE` asks for one.
    ///
    /// It is an `anyhow::Error`'s own, or the one that the
    /// [panic hook](crate::install_panic_hook) took, or else the innermost wrapper's.
    #[must_use]
    pub fn backtrace(&self) -> Option<&Backtrace> {
        let root = self.roots().last()?;
        let captured = root
            .notes
            .as_ref()
            .and_then(|notes| notes.backtrace.as_deref());
        captured.or_else(|| root.cause.backtrace())
    }

    /// Whether errors that the user put around this one were dropped, at the limit of frames.
    pub(crate) fn is_covered(&self) -> bool {
        self.0.marks.has(Mark::Covered)
    }

    /// The fingerprint, if it was taken while the cause was still there.
    pub(crate) fn kept_fingerprint(&self) -> Option<u64> {
        self.roots()
            .find_map(|root| root.notes.as_ref()?.fingerprint.get().copied())
    }
}

impl Root {
    fn find_beside_the_chain<T: StdError + Send + Sync + 'static>(&self) -> Option<&T> {
        let in_report = || {
            let report = self.cause.as_report()?;
            report
                .part()
                .or_else(|| downcast(&**report.part::<BoxError>()?))
        };
        in_report().or_else(|| downcast(self.notes.as_ref()?.task_panic.as_ref()?))
    }
}

/// Keeps the [`io::ErrorKind`] of the first `io::Error` among the causes.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = error.find().map_or(io::ErrorKind::Other, io::Error::kind);
        Self::new(kind, error)
    }
}
