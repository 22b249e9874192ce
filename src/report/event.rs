//! The one `tracing` event. Its fields are listed in `docs/observability.md`.

use std::borrow::Cow;
use std::cell::{LazyCell, OnceCell};
use std::fmt::Write;

use tower::BoxError;
use tracing::Level;

use crate::catch::{Panic, contain};
use crate::error::{Error, FAILED, Fingerprint, Frame, Message, Phase, TextChain};
use crate::foreign::Link;
use crate::text::Filter;

/// What a layer knows of a failure besides the error. A plain layer knows none of it.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct RequestFields<'a> {
    /// The service made an answer of its own that is no 5xx, so nobody has to be woken.
    pub(crate) is_handled: bool,
    /// The failure is only logged and counted, as a dropped request is by default.
    pub(crate) skips_callback: bool,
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
    pub(super) is_compact: bool,
    pub(super) is_throttled: bool,
    /// If a throttle has worked it out already.
    pub(super) fingerprint: Option<Fingerprint>,
    pub(super) skipped: u64,
}

impl Event<'_> {
    /// Whether anybody was listening.
    pub(super) fn emit(&self, level: Level) -> bool {
        let (error, request, filter) = (self.error, self.request, self.filter);
        // The fields are worked out inside `tracing`'s macro, so only if somebody is listening.
        let cell = OnceCell::new();
        let texts = || cell.get_or_init(|| EventTexts::of(error, filter, self.is_compact));
        let place = LazyCell::new(|| self.place());
        let clean = |text| filter.clean(text);
        let fingerprint = || self.fingerprint.unwrap_or_else(|| error.fingerprint());
        let skipped = i64::try_from(self.skipped).unwrap_or(i64::MAX);
        // A field with no value is left out, and these are what a compact event does without.
        let is_full = !self.is_compact;
        let full = is_full.then_some(request);
        // A call site's level is a constant, so each level needs its own. Numbers are `i64`, since
        // OpenTelemetry exports a `u64` as a string.
        macro_rules! at {
            ($level:ident) => {
                tracing::event!(
                    target: "wrap_error",
                    Level::$level,
                    {
                        "error" = is_full.then(|| texts().as_error(error)),
                        "error.id" = %error.id(),
                        "error.type" = request.error_type(error, self.panic.is_some()),
                        "error.fingerprint" = fingerprint().hex().as_str(),
                        "error.skipped" = (skipped > 0).then_some(skipped),
                        "error.spans" = error.innermost_cause().spans.as_deref().map(clean).as_deref(),
                        "operation" = &*texts().operation,
                        "phase" = is_full.then(|| tracing::field::display(error.phase().name())),
                        "exception.message" = is_full.then(|| texts().message.as_str()),
                        "exception.stacktrace" = self.stacktrace().as_deref(),
                        "code.file.path" = place.map(|(file, _)| filter.clean_own(file)).as_deref(),
                        "code.line.number" = place.map(|(_, line)| i64::from(line)),
                        "http.request.method" = full.and_then(|full| full.http_method).map(clean).as_deref(),
                        "url.path" = full.and_then(|full| full.path).map(clean).as_deref(),
                        "http.route" = full.and_then(|full| full.route).map(|route| filter.clean_own(route)).as_deref(),
                        "http.response.status_code" = full.and_then(|full| full.http_status).map(i64::from),
                        "rpc.method" = full.and_then(|full| full.rpc_method).map(clean).as_deref(),
                        "rpc.status_code" = full.and_then(|full| full.rpc_code),
                        "http.request.header.x-request-id" = request.request_id.map(clean).as_deref(),
                    },
                    "{}",
                    if is_full { texts().headline() } else { &texts().message },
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
    fn place(&self) -> Option<(&str, u32)> {
        if let Some(panic) = self.panic.and_then(Panic::location) {
            return Some((panic.file(), panic.line()));
        }
        let frame = if self.is_compact {
            self.error.own_frames().last()?
        } else {
            self.error.place()
        };
        Some((frame.location().file(), frame.location().line()))
    }

    /// A panic's backtrace, or else the frames, innermost first. A compact event has only the
    /// failure's own frames, if there are several.
    fn stacktrace(&self) -> Option<String> {
        // Resolving a backtrace is slow, and a throttled event must be cheap.
        let panic = self.panic.filter(|_| !self.is_throttled);
        if let Some(backtrace) = panic.and_then(|panic| panic.stacktrace(self.filter)) {
            return Some(backtrace);
        }
        if !self.is_compact {
            return Some(list(self.error.frames(), self.filter));
        }
        let mut own: Vec<_> = self.error.own_frames().collect();
        own.reverse();
        own.dedup_by_key(|frame| (frame.location().file(), frame.location().line()));
        (own.len() > 1).then(|| list(own.into_iter(), self.filter))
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
    fn of(error: &'a Error, filter: Filter<'_>, is_compact: bool) -> Self {
        let causes = if is_compact {
            error.short_raw_texts()
        } else {
            error.raw_texts()
        };
        let Message {
            operation,
            causes,
            line: message,
        } = error.message(filter, causes);
        let is_fit = || {
            causes.is_faithful
                && matches!(operation, Cow::Borrowed(_))
                && error.has_clean_inner_names(filter)
        };
        let stand_in = (!is_compact && !is_fit()).then(|| {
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

fn list<'a>(frames: impl Iterator<Item = &'a Frame>, filter: Filter<'_>) -> String {
    let mut text = String::with_capacity(256);
    for frame in frames {
        if !text.is_empty() {
            text.push_str("; ");
        }
        let place = frame.location();
        text.push_str(&filter.clean(frame.operation()));
        text.push_str(" at ");
        text.push_str(&filter.clean_own(place.file()));
        _ = write!(text, ":{}:{}", place.line(), place.column());
    }
    text
}
