//! The one `tracing` event. Its fields are listed in `docs/observability.md`.

use std::borrow::Cow;
use std::cell::LazyCell;

use tracing::Level;

use super::fingerprint::Fingerprint;
use crate::catch::Panic;
use crate::classify::Blame;
use crate::error::{Causes, Draft, Error, Phase, Retold};
use crate::foreign::Link;
use crate::text::Filter;

/// What a layer knows of a failure besides the error. A plain layer knows none of it.
#[allow(missing_debug_implementations)]
pub struct Scene<'a> {
    pub(crate) blame: Option<Blame>,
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

impl Scene<'_> {
    pub(crate) const PLAIN: Self = Self {
        blame: None,
        is_handled: false,
        code: None,
        http_method: None,
        path: None,
        route: None,
        http_status: None,
        rpc_method: None,
        rpc_code: None,
        request_id: None,
    };

    #[inline]
    pub(super) fn level(&self, draft: &Draft) -> Level {
        if self.is_handled || draft.blames_client() || draft.phase() == Phase::Cancelled {
            Level::WARN
        } else {
            Level::ERROR
        }
    }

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
    pub(super) scene: &'a Scene<'a>,
    pub(super) filter: Filter<'a>,
    /// If a throttle has worked it out already.
    pub(super) fingerprint: Option<Fingerprint>,
    pub(super) skipped: u64,
}

impl Event<'_> {
    pub(super) fn emit(&self, level: Level) {
        let Self {
            error,
            scene,
            filter,
            ..
        } = *self;
        // The fields are worked out inside `tracing`'s macro, so only if somebody is listening.
        let texts = LazyCell::new(|| Texts::of(error, filter));
        let line = |text| filter.line(text);
        let fingerprint = || self.fingerprint.unwrap_or_else(|| error.fingerprint());
        // A call site's level is a constant, so each level needs its own.
        macro_rules! at {
            ($level:ident) => {
                tracing::event!(
                    target: "wrap_error",
                    Level::$level,
                    {
                        "error" = texts.as_error(error),
                        "error.id" = %error.id().hex().as_str(),
                        "error.type" = scene.error_type(error, texts.is_panic),
                        "error.fingerprint" = fingerprint().hex().as_str(),
                        "error.skipped" = (self.skipped > 0).then_some(self.skipped),
                        "operation" = texts.operation(),
                        "phase" = %error.phase().name(),
                        "exception.message" = &texts.all[..texts.message_len],
                        "exception.stacktrace" = &texts.all[texts.message_len..],
                        "code.file.path" = &*texts.file,
                        "code.line.number" = texts.line,
                        "http.request.method" = scene.http_method.map(line).as_deref(),
                        "url.path" = scene.path.map(line).as_deref(),
                        "http.route" = scene.route.map(line).as_deref(),
                        "http.response.status_code" = scene.http_status,
                        "rpc.method" = scene.rpc_method.map(line).as_deref(),
                        "rpc.status_code" = scene.rpc_code,
                        "http.request.header.x-request-id" = scene.request_id.map(line).as_deref(),
                    },
                    "{}",
                    texts.headline(),
                )
            };
        }
        match level {
            Level::ERROR => at!(ERROR),
            Level::WARN => at!(WARN),
            Level::INFO => at!(INFO),
            Level::DEBUG => at!(DEBUG),
            Level::TRACE => at!(TRACE),
        }
    }
}

const FAILED: &str = " failed";

/// What the event says about an error. Each text has been through the filter.
struct Texts<'a> {
    /// The operation, [`FAILED`] and the causes, which make the message. Then the frames.
    all: String,
    operation_len: usize,
    message_len: usize,
    /// Takes the place of a chain that is not fit for a subscriber.
    ///
    /// Subscribers walk `source()` to its end and print what they find. A cycle would hang them, a
    /// panicking `Display` would lose the event, and a newline would forge a log line.
    stand_in: Option<Retold>,
    file: Cow<'a, str>,
    line: u32,
    is_panic: bool,
}

impl<'a> Texts<'a> {
    fn of(error: &'a Error, filter: Filter<'_>) -> Self {
        let operation = filter.line(error.operation());
        let causes = Causes::of(error, filter);
        let mut all = String::with_capacity(512);
        all.push_str(&operation);
        all.push_str(FAILED);
        let is_fit = causes.well_behaved && matches!(operation, Cow::Borrowed(_));
        let stand_in = (!is_fit).then(|| Retold::new(all.clone(), &causes.texts));
        for text in &causes.texts {
            all.push_str(": ");
            all.push_str(text);
        }
        let message_len = all.len();
        push_frames(&mut all, error, &operation, filter);

        let panic = error.find::<Panic>();
        let innermost = error.first_frame().location();
        let (file, line) = match panic.and_then(Panic::location) {
            Some(panic) => (panic.file(), panic.line()),
            None => (innermost.file(), innermost.line()),
        };
        Self {
            all,
            operation_len: operation.len(),
            message_len,
            stand_in,
            file: filter.line(file),
            line,
            is_panic: panic.is_some(),
        }
    }

    fn operation(&self) -> &str {
        &self.all[..self.operation_len]
    }

    fn headline(&self) -> &str {
        &self.all[..self.operation_len + FAILED.len()]
    }

    fn as_error(&'a self, error: &'a Error) -> Link<'a> {
        self.stand_in.as_ref().map_or(error, |stand_in| stand_in)
    }
}

/// Adds the frames, innermost first. `operation` is the outermost one's, which has been filtered already.
fn push_frames(text: &mut String, error: &Error, operation: &str, filter: Filter<'_>) {
    let mut frames = error.frames();
    let mut file = ("", Cow::Borrowed(""));
    while let Some(frame) = frames.next() {
        let (place, is_outermost) = (frame.location(), frames.len() == 0);
        if is_outermost {
            text.push_str(operation);
        } else {
            text.push_str(&filter.line(frame.operation()));
        }
        if place.file() != file.0 {
            file = (place.file(), filter.line(place.file()));
        }
        text.push_str(" at ");
        text.push_str(&file.1);
        push_number(text, place.line());
        push_number(text, place.column());
        if !is_outermost {
            text.push_str("; ");
        }
    }
}

/// Adds a colon and the number, for less than `write!` costs.
fn push_number(text: &mut String, number: u32) {
    text.push(':');
    let mut unit = 10_u32.pow(number.checked_ilog10().unwrap_or(0));
    while unit > 0 {
        text.push(char::from(b'0' + (number / unit % 10) as u8));
        unit /= 10;
    }
}
