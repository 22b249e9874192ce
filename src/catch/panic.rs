use std::any::Any;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::borrow::Cow;
use std::fmt;
use std::panic::PanicHookInfo;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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
    message: Cow<'static, str>,
    location: Option<PanicLocation>,
    backtrace: Option<Box<Backtrace>>,
    logged: Logged,
}

/// Whether an event has shown a panic. The quiet hook keeps a clone, to print the panic if none does.
#[derive(Clone, Default)]
pub(crate) struct Logged(Arc<AtomicBool>);

impl Logged {
    pub(crate) fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn get(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn is_of(&self, panic: &Panic) -> bool {
        Arc::ptr_eq(&self.0, &panic.logged.0)
    }
}

/// A backtrace, if std's environment variables ask for one.
pub(crate) fn capture_backtrace() -> Option<Box<Backtrace>> {
    let backtrace = Backtrace::capture();
    (backtrace.status() == BacktraceStatus::Captured).then(|| Box::new(backtrace))
}

impl Panic {
    /// A panic of which only the message is known. It has none if its payload was not text.
    pub(crate) fn with_message(message: Option<Cow<'static, str>>) -> Self {
        Self {
            message: message.unwrap_or("a payload that is not text".into()),
            location: None,
            backtrace: None,
            logged: Logged::default(),
        }
    }

    pub(super) fn in_hook(info: &PanicHookInfo<'_>) -> Self {
        Self {
            location: info.location().map(PanicLocation::new),
            backtrace: capture_backtrace(),
            ..Self::of(info.payload())
        }
    }

    pub(super) fn of(payload: &(dyn Any + Send)) -> Self {
        let literal = payload
            .downcast_ref::<&'static str>()
            .copied()
            .map(Cow::Borrowed);
        Self::with_message(literal.or_else(|| payload.downcast_ref().cloned().map(Cow::Owned)))
    }

    /// What was given to `panic!`, or a fixed phrase if the payload was not text.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the code panicked. Known only after [`install_panic_hook`](crate::install_panic_hook).
    #[must_use]
    pub fn location(&self) -> Option<&PanicLocation> {
        self.location.as_ref()
    }

    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        self.backtrace.as_deref()
    }

    pub(crate) fn logged(&self) -> &Logged {
        &self.logged
    }
}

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

/// The place of a [`Panic`]: an owned [`std::panic::Location`], which std only lends to a hook.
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
