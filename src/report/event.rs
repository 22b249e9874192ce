//! Writes the `tracing` event of a failure. `docs/observability.md` lists the fields.

use std::borrow::Cow;
use std::cell::{LazyCell, OnceCell};
use std::fmt::Write;

use tower::BoxError;
use tracing::Level;

use crate::catch::{Panic, contain};
use crate::error::{Error, FAILED, Fingerprint, Frame, Message, Phase, TextChain};
use crate::foreign::Link;
use crate::text::Filter;

/// What an HTTP or gRPC layer knows about the failed request. A plain layer uses the default.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct RequestFields<'a> {
    /// The service answered the error itself, with a status other than 5xx. The default level is
    /// then WARN.
    pub(crate) is_handled: bool,
    /// Log and count the failure, but don't call the callback. A dropped request sets this by
    /// default.
    pub(crate) skips_callback: bool,
    /// The HTTP status or the gRPC code, if that status or code stands for a failure.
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
    /// Returns OpenTelemetry's `error.type`, which must have few distinct values: `panic`,
    /// `cancelled`, a code such as `500`, or `_OTHER`.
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

/// The inputs of one log event. Nothing is formatted until [`emit`](Self::emit).
pub(super) struct Event<'a> {
    pub(super) error: &'a Error,
    pub(super) request: &'a RequestFields<'a>,
    pub(super) panic: Option<&'a Panic>,
    pub(super) filter: Filter<'a>,
    pub(super) is_compact: bool,
    /// The failure is over the limit of `throttle_logs`, so the event omits a panic's backtrace.
    pub(super) is_throttled: bool,
    /// The error's fingerprint, if the throttle has already computed the value.
    pub(super) fingerprint: Option<Fingerprint>,
    /// The value of `error.skipped`: how many throttled failures this event accounts for.
    pub(super) skipped: u64,
}

impl Event<'_> {
    /// Writes the event, and returns whether a subscriber received the event without panicking.
    pub(super) fn emit(&self, level: Level) -> bool {
        let (error, request, filter) = (self.error, self.request, self.filter);
        // `tracing` evaluates the fields only if the event is enabled. The texts are built on first
        // use, so a filled `texts_cell` also shows that the event was enabled.
        let texts_cell = OnceCell::new();
        let texts = || texts_cell.get_or_init(|| EventTexts::of(error, filter, self.is_compact));
        let place = LazyCell::new(|| self.place());
        let clean = |text| filter.clean(text);
        let fingerprint = || self.fingerprint.unwrap_or_else(|| error.fingerprint());
        let skipped = i64::try_from(self.skipped).unwrap_or(i64::MAX);
        // `tracing` omits a field whose value is `None`. A compact event uses that to omit the
        // fields that depend on `is_full` or `full`.
        let is_full = !self.is_compact;
        let full = is_full.then_some(request);
        // A `tracing` call site has a constant level, so each level needs a separate expansion.
        // Numbers are `i64`, since OpenTelemetry exports a `u64` as a string.
        macro_rules! emit_at {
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
                        "code.file.path" = place.map(|(file, _)| filter.clean_trusted(file)).as_deref(),
                        "code.line.number" = place.map(|(_, line)| i64::from(line)),
                        "http.request.method" = full.and_then(|full| full.http_method).map(clean).as_deref(),
                        "url.path" = full.and_then(|full| full.path).map(clean).as_deref(),
                        "http.route" = full.and_then(|full| full.route).map(|route| filter.clean_trusted(route)).as_deref(),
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
            Level::ERROR => emit_at!(ERROR),
            Level::WARN => emit_at!(WARN),
            Level::INFO => emit_at!(INFO),
            Level::DEBUG => emit_at!(DEBUG),
            Level::TRACE => emit_at!(TRACE),
        });
        emitted.is_some() && texts_cell.get().is_some()
    }

    /// Returns the file and the line where the failure started. A compact event has no location if
    /// the failure has only shared frames, such as a layer's frame.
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

    /// Returns `exception.stacktrace`: a panic's backtrace, or else the frames, innermost first.
    ///
    /// A compact event lists only the failure's [own frames](Error::own_frames), and only if there
    /// are several, since `code.file.path` and `code.line.code_number` already show a single frame.
    fn stacktrace(&self) -> Option<String> {
        // Resolving a backtrace is slow, and a throttled event must be cheap.
        let panic = self.panic.filter(|_| !self.is_throttled);
        if let Some(backtrace) = panic.and_then(|panic| panic.stacktrace(self.filter)) {
            return Some(backtrace);
        }
        if !self.is_compact {
            return Some(format_frames(self.error.frames(), self.filter));
        }
        let mut own: Vec<_> = self.error.own_frames().collect();
        own.reverse();
        own.dedup_by_key(|frame| (frame.location().file(), frame.location().line()));
        (own.len() > 1).then(|| format_frames(own.into_iter(), self.filter))
    }
}

/// The texts that several fields of an event share, already cleaned by the [`Filter`].
struct EventTexts<'a> {
    operation: Cow<'a, str>,
    /// The operation, [`FAILED`] and the causes, as in `GET /stock failed: disk is full`.
    message: String,
    /// A text-only copy of the error's chain, if the real chain is unsafe to show to a subscriber.
    /// Only a full event needs the copy.
    ///
    /// A subscriber follows `source()` to the end, and prints each error unfiltered. A cycle would
    /// hang the subscriber, a panicking `Display` would lose the event, a newline would forge a log
    /// line, and a secret would leak.
    safe_chain: Option<BoxError>,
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
        let is_chain_safe = || {
            causes.is_safe_to_walk
                && matches!(operation, Cow::Borrowed(_))
                && error.has_clean_inner_names(filter)
        };
        let safe_chain = (!is_compact && !is_chain_safe()).then(|| {
            let mut texts = causes.list;
            texts.insert(0, [&operation, FAILED].concat());
            TextChain::boxed(texts, None)
        });
        Self {
            operation,
            message,
            safe_chain,
        }
    }

    /// Returns the message without the causes, as in `GET /stock failed`.
    fn headline(&self) -> &str {
        &self.message[..self.operation.len() + FAILED.len()]
    }

    /// Returns the value of the `error` field: the safe copy if there is a copy, or else `error`.
    fn as_error(&'a self, error: &'a Error) -> Link<'a> {
        self.safe_chain.as_deref().map_or(error, |chain| chain)
    }
}

/// Formats frames on one line, as in `load at src/db.rs:14:31; GET /stock at src/main.rs:9:5`.
fn format_frames<'a>(frames: impl Iterator<Item = &'a Frame>, filter: Filter<'_>) -> String {
    let mut text = String::with_capacity(256);
    for frame in frames {
        if !text.is_empty() {
            text.push_str("; ");
        }
        let place = frame.location();
        text.push_str(&filter.clean(frame.operation()));
        text.push_str(" at ");
        text.push_str(&filter.clean_trusted(place.file()));
        _ = write!(text, ":{}:{}", place.line(), place.column());
    }
    text
}
