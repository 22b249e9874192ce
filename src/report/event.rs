//! The `tracing` event. Its fields are listed in `docs/observability.md`.

use std::error::Error as StdError;
use std::fmt;

use crate::catch::Panic;
use crate::error::{Causes, Error, Link, Phase};

/// Emits the event for an `&Error`, with a protocol's code (an `Option<&str>`) and fields.
///
/// The values are worked out inside `tracing`'s macro, so only if somebody is listening.
macro_rules! failure_event {
    ($error:expr, $code:expr $(, $name:literal = $value:expr)* $(,)?) => {{
        let error: &$crate::Error = $error;
        if error.is_client_fault() || error.phase() == $crate::Phase::Cancelled {
            $crate::report::event::failure_event!(@WARN error, $code $(, $name = $value)*);
        } else {
            $crate::report::event::failure_event!(@ERROR error, $code $(, $name = $value)*);
        }
    }};
    (@$level:ident $error:ident, $code:expr $(, $name:literal = $value:expr)*) => {{
        let record = std::cell::LazyCell::new(|| $crate::report::event::Record::new($error));
        tracing::event!(
            target: "wrap_error",
            tracing::Level::$level,
            {
                "error" = record.as_error(),
                "error.id" = %$error.id(),
                "error.type" = record.kind($code),
                "operation" = $crate::text::escaped($error.operation()),
                "phase" = %$error.phase(),
                "exception.message" = record.message(),
                "exception.stacktrace" = record.frames(),
                "code.file.path" = record.file,
                "code.line.number" = record.line,
                $($name = $value,)*
            },
            "{}",
            $error,
        );
    }};
}
pub(crate) use failure_event;

/// The event of a layer that speaks no protocol.
pub(crate) fn emit(error: &Error) {
    failure_event!(error, None);
}

/// What the event says about an error.
pub(crate) struct Record<'a> {
    error: &'a Error,
    causes: Causes,
    stand_in: Option<StandIn>,
    pub(crate) file: &'a str,
    pub(crate) line: u32,
}

impl<'a> Record<'a> {
    pub(crate) fn new(error: &'a Error) -> Self {
        let causes = Causes::of(error);
        let innermost = error.frames().next().expect("an error has a frame");
        let (file, line) = match error.find().and_then(Panic::location) {
            Some(panic) => (panic.file(), panic.line()),
            None => (innermost.location().file(), innermost.location().line()),
        };
        Self {
            error,
            stand_in: (!causes.well_behaved).then(|| StandIn::new(error, &causes)),
            causes,
            file,
            line,
        }
    }

    pub(crate) fn as_error(&self) -> Link<'_> {
        match &self.stand_in {
            Some(stand_in) => stand_in,
            None => self.error,
        }
    }

    /// OpenTelemetry's `error.type`, which must have few distinct values.
    pub(crate) fn kind<'c>(&self, code: Option<&'c str>) -> &'c str {
        if self.error.is_panic() {
            "panic"
        } else if self.error.phase() == Phase::Cancelled {
            "cancelled"
        } else {
            code.unwrap_or("_OTHER")
        }
    }

    pub(crate) fn message(&self) -> String {
        format!("{}{}", self.error, self.causes)
    }

    pub(crate) fn frames(&self) -> String {
        let frames: Vec<_> = self.error.frames().map(ToString::to_string).collect();
        frames.join("; ")
    }
}

/// A chain of our own texts, for when the real one is not fit for a subscriber.
///
/// Subscribers walk `source()` to its end and print what they find. A cycle would hang them, a
/// panicking `Display` would lose the event, and a newline would forge a log line.
#[derive(thiserror::Error)]
#[error("{text}")]
struct StandIn {
    text: String,
    source: Option<Box<dyn StdError>>,
}

impl StandIn {
    fn new(error: &Error, causes: &Causes) -> Self {
        let source = causes.texts.iter().rev().fold(None, |source, text| {
            let text = text.clone();
            Some(Box::new(Self { text, source }) as Box<dyn StdError>)
        });
        let text = error.to_string();
        Self { text, source }
    }
}

impl fmt::Debug for StandIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Failure").field(&self.text).finish()
    }
}
