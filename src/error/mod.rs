//! Step two, wrap: the one error that every failure becomes.

mod attachment;
mod cause;
mod chain;
mod draft;
mod format;
mod frame;
mod id;
mod phase;

use std::any::TypeId;
use std::backtrace::Backtrace;
use std::error::Error as StdError;
use std::io;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use tower::BoxError;

use crate::catch::Panic;
use draft::Inner;

pub(crate) use attachment::{Attachment, Value, Values};
pub(crate) use cause::Cause;
#[cfg(feature = "axum")]
pub(crate) use chain::exactly;
pub(crate) use chain::{Chain, Link, downcast};
pub(crate) use draft::Draft;
pub(crate) use format::Causes;
pub use frame::Frame;
pub(crate) use frame::Name;
pub use id::ErrorId;
pub use phase::Phase;

/// A `Result` whose error is [`Error`] unless you name another.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with its cause and the wrappers that it passed.
///
/// It is one word wide and cheap to clone. A *cause* is any `Into<BoxError> + 'static`: a std
/// error, a [`BoxError`], an [`anyhow::Error`], a `String` or a `&'static str`.
///
/// ```
/// use std::num::ParseIntError;
/// use wrap_error::Error;
///
/// let error = Error::new("x".parse::<u8>().unwrap_err());
/// assert!(error.find::<ParseIntError>().is_some());
/// assert_eq!(format!("{error}"), "operation failed");
/// assert_eq!(format!("{error:#}"), "operation failed: invalid digit found in string");
/// ```
///
/// # Printing
///
/// | Format | Gives |
/// |---|---|
/// | `{}` | one line that names the operation, with no text from the cause |
/// | `{:#}` | that line, with the causes added |
/// | `{:?}` | a report for a person: id, causes, frames and backtrace |
///
/// Control characters are escaped, and a cause whose text was already shown is left out.
///
/// # Nesting
///
/// Wrapping an `Error` again adds a [`Frame`] and keeps the [id](Self::id), also when it is boxed
/// or is a source of another error. That other error is kept, and becomes the
/// [`source`](StdError::source).
///
/// Don't mark a variant that holds an `Error` as `#[error(transparent)]`. That hides it from the
/// chain, so the next wrapper sees a new failure, with a new id and a second log event. Converting
/// an `anyhow::Error` to a `BoxError` with `.into()` hides its top error in the same way, and a
/// `BoxError` that it was made from.
///
/// # Limits
///
/// - A walk along the chain stops after 512 errors, so a cyclic `source()` ends.
/// - 64 frames are kept: the innermost 63 and the outermost. The others are only counted, and
///   their context is dropped. Past 64 frames, so is any error that you put around this one.
/// - A report shows 32 causes, the last among them, and cuts each after 4 KiB. The cause itself
///   stays whole.
pub struct Error(Arc<Inner>);

impl Error {
    /// Wraps `cause` by hand, with a frame named `operation` at the caller's location.
    ///
    /// Write `.map_err(|e| Error::new(e))` to get that line: `.map_err(Error::new)` works too, but
    /// then the caller is a function in `core`.
    #[cold]
    #[track_caller]
    pub fn new(cause: impl Into<BoxError> + 'static) -> Self {
        Self::at(Cause::new(cause), Location::caller())
    }

    pub(crate) fn at(cause: Cause, location: &'static Location<'static>) -> Self {
        let frame = Frame::new(Name::Static("operation"), location, None);
        Draft::wrap(cause, frame, Phase::Call).finish()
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

    /// What the wrapped code was doing.
    #[must_use]
    pub fn phase(&self) -> Phase {
        self.0.phase
    }

    /// Whether the cause is a [`Panic`].
    #[must_use]
    pub fn is_panic(&self) -> bool {
        self.find::<Panic>().is_some()
    }

    /// The first `T` in the chain of causes.
    ///
    /// It also looks where `source()` doesn't: at an `anyhow::Error`'s top error and typed
    /// context, inside an [`io::Error`], and behind a `Box` or an `Arc`.
    #[must_use]
    pub fn find<T: StdError + Send + Sync + 'static>(&self) -> Option<&T> {
        let anyhow_context = || self.causes().find_map(|c| c.as_anyhow()?.downcast_ref());
        self.chain().find_map(downcast).or_else(anyhow_context)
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
        self.0.id.resolve()
    }

    /// Whether a callback has seen this failure already.
    ///
    /// Inside a callback, and in a clone made there, that means an inner wrapper's callback.
    #[must_use]
    pub fn was_reported(&self) -> bool {
        self.0.reported.get()
    }

    /// Whether the failure was answered with a 4xx, or a gRPC code that doesn't blame the server.
    #[must_use]
    pub fn is_client_fault(&self) -> bool {
        self.0.client_fault.get()
    }

    /// The backtrace, if `RUST_LIB_BACKTRACE` or `RUST_BACKTRACE` asks for one.
    ///
    /// It is an `anyhow::Error`'s own, or the one that the
    /// [panic hook](crate::install_panic_hook) took, or else the innermost wrapper's.
    #[must_use]
    pub fn backtrace(&self) -> Option<&Backtrace> {
        let (cause, captured) = self.nesting().last()?.0.origin();
        captured.or_else(|| cause.backtrace())
    }

    /// The cause and all that lies beneath it.
    pub(crate) fn chain(&self) -> Chain<'_> {
        Chain::new(self.cause())
    }

    pub(crate) fn cause(&self) -> &Cause {
        self.0.origin().0
    }

    /// What this error and each one nested in it was made from, outermost first.
    pub(crate) fn causes(&self) -> impl Iterator<Item = &Cause> {
        self.nesting().map(Self::cause)
    }

    fn nesting(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |error| {
            error.0.nested.then(|| error.chain().find_map(downcast))?
        })
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Some(self.cause().top())
    }
}

// A cause is only ever lent out by shared reference, as anyhow's is.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

/// Keeps the [`io::ErrorKind`] of the first `io::Error` among the causes.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = error.find().map_or(io::ErrorKind::Other, io::Error::kind);
        Self::new(kind, error)
    }
}
