use std::any::Any;
use std::backtrace::Backtrace;
use std::fmt;
use std::panic::PanicHookInfo;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::backtrace::{self, PANICS_WANT_BACKTRACES};
use crate::text::Filter;

/// The cause of a failure that was a panic.
///
/// ```
/// use wrap_error::{Panic, Result, wrap};
///
/// let error = wrap(|| -> Result<()> { panic!("out of range") }).unwrap_err();
/// assert_eq!(error.find::<Panic>().unwrap().message(), "out of range");
/// ```
#[derive(thiserror::Error)]
pub struct Panic {
    message: String,
    location: Option<PanicLocation>,
    pub(crate) backtrace: Option<Arc<Backtrace>>,
    /// Whether an event has shown this panic. The panic hook stores a clone of the flag in the
    /// request, which prints the panic if no event does.
    pub(crate) logged: Arc<AtomicBool>,
}

impl Panic {
    /// Creates a panic of which only the message is known. `message` is `None` if the payload was
    /// not text.
    pub(crate) fn with_message(message: Option<String>) -> Self {
        Self {
            message: message.unwrap_or_else(|| "a payload that is not text".into()),
            location: None,
            backtrace: None,
            logged: Arc::default(),
        }
    }

    pub(super) fn in_hook(info: &PanicHookInfo<'_>) -> Self {
        Self {
            location: info.location().map(PanicLocation::new),
            backtrace: backtrace::capture_for_panic(),
            ..Self::of(info.payload())
        }
    }

    pub(super) fn of(payload: &(dyn Any + Send)) -> Self {
        Self::with_message(payload_text(payload).map(str::to_owned))
    }

    /// Returns the message that was passed to `panic!`, or a fixed phrase if the payload was not
    /// text.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Returns where the code panicked. The location is known only if
    /// [`install_panic_hook`](crate::install_panic_hook) was called before the panic.
    #[must_use]
    pub fn location(&self) -> Option<&PanicLocation> {
        self.location.as_ref()
    }

    /// Returns the backtrace, if std's panic hook would have printed a backtrace.
    pub(crate) fn wanted_backtrace(&self) -> Option<&Arc<Backtrace>> {
        self.backtrace.as_ref().filter(|_| *PANICS_WANT_BACKTRACES)
    }

    /// Formats the [wanted backtrace](Self::wanted_backtrace) as the value of
    /// `exception.stacktrace`.
    pub(crate) fn stacktrace(&self, filter: Filter<'_>) -> Option<String> {
        Some(backtrace::on_one_line(self.wanted_backtrace()?, filter))
    }

    pub(crate) fn set_logged(&self) {
        self.logged.store(true, Ordering::Relaxed);
    }
}

/// Returns the text of a `&str` or `String` payload, which are the types that `panic!` creates.
pub(super) fn payload_text(payload: &(dyn Any + Send)) -> Option<&str> {
    let literal = payload.downcast_ref::<&'static str>().copied();
    literal.or_else(|| payload.downcast_ref::<String>().map(String::as_str))
}

impl fmt::Display for Panic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(location) => write!(f, "panicked at {location}: {}", self.message),
            None => write!(f, "panicked: {}", self.message),
        }
    }
}

impl fmt::Debug for Panic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Panic")
            .field("message", &self.message)
            .field("location", &self.location)
            .finish_non_exhaustive()
    }
}

/// The source location of a [`Panic`].
///
/// This type is an owned copy of a [`std::panic::Location`], which a panic hook can only borrow.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PanicLocation {
    file: Box<str>,
    line: u32,
    column: u32,
}

impl PanicLocation {
    fn new(location: &std::panic::Location<'_>) -> Self {
        Self {
            file: location.file().into(),
            line: location.line(),
            column: location.column(),
        }
    }

    /// The source file, as the compiler named it.
    #[must_use]
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    #[must_use]
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column, counted from 1.
    #[must_use]
    pub fn column(&self) -> u32 {
        self.column
    }
}

impl fmt::Display for PanicLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
