//! The one `tracing` event. Its fields are listed in `docs/observability.md`.

use std::borrow::Cow;
use std::cell::{LazyCell, OnceCell};
use std::fmt::Write;

use tower::BoxError;
use tracing::Level;

use crate::catch::{Panic, contain};
use crate::error::{Error, FAILED, Fingerprint, Phase, TextChain};
use crate::foreign::Link;
use crate::text::Filter;

/// What a layer knows of a failure besides the error. A plain layer knows none of it.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct RequestFields<'a> {
    /// The service made an answer of its own that is no 5xx, so nobody has to be woken.
    pub(crate) is_handled: bool,
    /// The status or the code, if it is a failure's.
    pub(crate) code: Option<&'a str>,
    pub(crate) http_method: Option<&'a str>,
    pub(crate) path: Option<&'a str>,
    pub(crate) route: Option<&'a str>,
    pub(crate) http_status: Option<u16>,
    pub(crate) rpc_method: Option<&'a str>,
    pub(crate) rpc_code: Option<&'a str>,
    pub(crate) request_id: Option<&'a str>,
}

impl RequestFields<'_> {
    /// OpenTelemetry's `error.type`, which must have few distinct values.
    pub(super) fn error_type(&self, error: &Error, is_panic: bool) -> &str {
        if is_panic {
            "panic"
        } else if error.phase() == Phase::Cancelled {
            "cancelled"
        } else {
            self.code.unwrap_or("_OTHER")
        }
    }
}

pub(super) struct Event<'a> {
    pub(super) error: &'a Error,
    pub(super) request: &'a RequestFields<'a>,
    pub(super) panic: Option<&'a Panic>,
    pub(super) filter: Filter<'a>,
    /// If a throttle has worked it out already.
    pub(super) fingerprint: Option<Fingerprint>,
    pub(super) skipped: u64,
}

impl Event<'_> {
    /// Whether anybody was listening.
    pub(super) fn emit(&self, level: Level) -> bool {
        let Self {
            error,
            request,
            filter,
            ..
        } = *self;
        // The fields are worked out inside `tracing`'s macro, so only if somebody is listening.
        let cell = OnceCell::new();
        let texts = || cell.get_or_init(|| EventTexts::of(error, filter));
        let place = LazyCell::new(|| self.place());
        let line = |text| filter.line(text);
        let fingerprint = || self.fingerprint.unwrap_or_else(|| error.fingerprint());
        let skipped = i64::try_from(self.skipped).unwrap_or(i64::MAX);
        // A call site's level is a constant, so each level needs its own. Numbers are `i64`, since
        // OpenTelemetry exports a `u64` as a string.
        macro_rules! at {
            ($level:ident) => {
                tracing::event!(
                    target: "wrap_error",
                    Level::$level,
                    {
                        "error" = texts().as_error(error),
                        "error.id" = %error.id(),
                        "error.type" = request.error_type(error, self.panic.is_some()),
                        "error.fingerprint" = fingerprint().hex().as_str(),
                        "error.skipped" = (skipped > 0).then_some(skipped),
                        "error.spans" = error.innermost_cause().spans.as_deref().map(line).as_deref(),
                        "operation" = &*texts().operation,
                        "phase" = %error.phase().name(),
                        "exception.message" = texts().message.as_str(),
                        "exception.stacktrace" = frames(error, filter).as_str(),
                        "code.file.path" = &*filter.own_line(place.0),
                        "code.line.number" = i64::from(place.1),
                        "http.request.method" = request.http_method.map(line).as_deref(),
                        "url.path" = request.path.map(line).as_deref(),
                        "http.route" = request.route.map(|route| filter.own_line(route)).as_deref(),
                        "http.response.status_code" = request.http_status.map(i64::from),
                        "rpc.method" = request.rpc_method.map(line).as_deref(),
                        "rpc.status_code" = request.rpc_code,
                        "http.request.header.x-request-id" = request.request_id.map(line).as_deref(),
                    },
                    "{}",
                    texts().headline(),
                )
            };
        }
        let emitted = contain("the tracing subscriber", || match level {
            Level::ERROR => at!(ERROR),
            Level::WARN => at!(WARN),
            Level::INFO => at!(INFO),
            Level::DEBUG => at!(DEBUG),
            Level::TRACE => at!(TRACE),
        });
        emitted.is_some() && cell.get().is_some()
    }

    /// The file and the line where the failure started.
    fn place(&self) -> (&str, u32) {
        if let Some(panic) = self.panic.and_then(Panic::location) {
            return (panic.file(), panic.line());
        }
        let place = self.error.place().location();
        (place.file(), place.line())
    }
}

/// The texts that several fields share. Each has been through the filter.
struct EventTexts<'a> {
    operation: Cow<'a, str>,
    /// The operation, [`FAILED`] and the causes.
    message: String,
    /// Takes the place of a chain that is not fit for a subscriber.
    ///
    /// Subscribers walk `source()` to its end and print what they find. A cycle would hang them, a
    /// panicking `Display` would lose the event, and a newline would forge a log line.
    stand_in: Option<BoxError>,
}

impl<'a> EventTexts<'a> {
    fn of(error: &'a Error, filter: Filter<'_>) -> Self {
        let operation = filter.line(error.operation());
        let causes = error.texts(filter);
        let mut message = String::with_capacity(256);
        message.push_str(&operation);
        message.push_str(FAILED);
        for text in &causes.list {
            message.push_str(": ");
            message.push_str(text);
        }
        let is_fit = causes.is_faithful && matches!(operation, Cow::Borrowed(_));
        let stand_in = (!is_fit).then(|| {
            let mut texts = causes.list;
            texts.insert(0, [&operation, FAILED].concat());
            TextChain::boxed(texts, None)
        });
        Self {
            operation,
            message,
            stand_in,
        }
    }

    fn headline(&self) -> &str {
        &self.message[..self.operation.len() + FAILED.len()]
    }

    fn as_error(&'a self, error: &'a Error) -> Link<'a> {
        self.stand_in.as_deref().map_or(error, |stand_in| stand_in)
    }
}

/// Innermost first.
fn frames(error: &Error, filter: Filter<'_>) -> String {
    let mut text = String::with_capacity(256);
    for frame in error.frames() {
        if !text.is_empty() {
            text.push_str("; ");
        }
        let place = frame.location();
        text.push_str(&filter.line(frame.operation()));
        text.push_str(" at ");
        text.push_str(&filter.own_line(place.file()));
        _ = write!(text, ":{}:{}", place.line(), place.column());
    }
    text
}
