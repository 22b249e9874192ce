//! What an error is made of.

use std::backtrace::Backtrace;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use tower::BoxError;

use super::cause::Cause;
use super::frame::Trace;
use super::id::{ErrorId, Serial};
use super::marks::{Ledger, Marks};
use super::phase::Phase;
use super::retold::Retold;
use crate::catch::Panic;
use crate::foreign::Link;

/// A `Result` whose error is [`Error`] unless you name another.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with its cause and the wrappers that it passed.
///
/// It is one word wide and cheap to clone. A *cause* is any `Into<BoxError> + 'static`: a std
/// error that is `Send + Sync`, a [`BoxError`], an [`anyhow::Error`], a `String` or a
/// `&'static str`. With the `eyre` feature, an `eyre::Report` is searched as anyhow's is.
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
/// Control characters are escaped, and a cause whose text was already shown is left out. A cause
/// with no source that says more under `{:#}`, as error-stack's does, is shown that way.
///
/// # Nesting
///
/// Wrapping an `Error` again adds a [`Frame`](crate::Frame) and keeps the [id](Self::id). That
/// holds when it is the source of another error, and inside whatever forwards `source()`: a
/// transparent variant, a box, an `Arc` or an `io::Error`. The other error is kept, and becomes
/// the [`source`](std::error::Error::source).
///
/// # Limits
///
/// - A walk along the chain stops after 512 errors, so a cyclic `source()` ends.
/// - 64 frames are kept: the innermost 63 and the outermost. The others are only counted, and
///   their context is dropped. Past 64 frames, so is any error that you put around this one.
/// - A report shows 32 causes, the last among them, and cuts each after 4 KiB. The cause itself
///   stays whole.
pub struct Error(pub(super) Arc<Record>);

// A cause is only ever lent out by shared reference, as anyhow's is.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

pub(super) struct Record {
    pub(super) origin: Origin,
    pub(super) trace: Trace,
    pub(super) serial: Serial,
    pub(super) phase: Phase,
    pub(super) marks: Marks,
    pub(super) ledger: Option<Arc<Ledger>>,
}

pub(super) enum Origin {
    Owned(Root),
    /// A cause can't be cloned, so a copy points to the record that owns it.
    Shared(Arc<Record>),
    Proxy(Box<Proxy>),
}

/// A cause, and what was learnt of it when it was wrapped.
pub(crate) struct Root {
    pub(crate) cause: Cause,
    pub(super) notes: Option<Box<Notes>>,
}

#[derive(Default)]
pub(super) struct Notes {
    pub(super) backtrace: Option<Box<Backtrace>>,
    /// What `or_problem` put on top of the cause.
    pub(super) answer: Option<BoxError>,
    /// The error of ours in the cause's chain, and how many of the cause's links are above it.
    pub(super) nested: Option<(Error, usize)>,
    /// The panic of an awaited task, which its `JoinError` won't lend.
    pub(super) task_panic: Option<Panic>,
    /// A `source()` panicked.
    pub(super) broken: bool,
    /// The id that a client was told, by an error that is out of reach.
    pub(super) adopted_id: Option<ErrorId>,
    /// The fingerprint of a lent cause, which its texts alone can't give.
    pub(super) fingerprint: OnceLock<u64>,
}

/// Stands for an error in a framework's hands. Its clones are clones of that error.
pub(super) struct Proxy {
    pub(super) subject: Error,
    /// What `source()` gives in place of the cause.
    pub(super) veil: Option<Retold>,
    pub(super) on_drop: Option<fn(&Error)>,
}

impl Drop for Proxy {
    fn drop(&mut self) {
        if let Some(on_drop) = self.on_drop {
            on_drop(&self.subject);
        }
    }
}

impl Root {
    /// What a wrapper wrapped, as opposed to its sources.
    pub(crate) fn top(&self) -> Link<'_> {
        self.answer().unwrap_or_else(|| self.cause.top())
    }

    pub(crate) fn has_task_panic(&self) -> bool {
        self.notes
            .as_ref()
            .is_some_and(|notes| notes.task_panic.is_some())
    }

    #[inline]
    pub(super) fn answer(&self) -> Option<Link<'_>> {
        Some(&**self.notes.as_ref()?.answer.as_ref()?)
    }

    #[inline]
    pub(super) fn nested(&self) -> Option<&(Error, usize)> {
        self.notes.as_ref()?.nested.as_ref()
    }
}

impl Error {
    #[inline]
    pub(crate) fn root(&self) -> &Root {
        let mut record = &self.0;
        loop {
            record = match &record.origin {
                Origin::Owned(root) => return root,
                Origin::Shared(owner) => owner,
                Origin::Proxy(proxy) => &proxy.subject.0,
            };
        }
    }

    /// What this error and each one nested in it was made from, outermost first.
    pub(crate) fn roots(&self) -> impl Iterator<Item = &Root> {
        std::iter::successors(Some(self.root()), |root| Some(root.nested()?.0.root()))
    }

    /// The error itself, or the one that it is a proxy for.
    #[inline]
    pub(super) fn subject(&self) -> &Self {
        match &self.0.origin {
            Origin::Proxy(proxy) => &proxy.subject,
            _ => self,
        }
    }
}
