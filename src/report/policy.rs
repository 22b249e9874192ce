//! The steps of a report: choose the blame, count, log, and call the callback.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tracing::Level;

use super::counters::count_failure;
use super::event::{Event, RequestFields};
use super::throttle::{Throttle, fault_of};
use crate::catch::{catch, contain};
use crate::error::{Blame, Error, LayerId, Phase, Task};
use crate::text::{Filter, Redact, WITHHELD};

/// A user's closure that takes the error, such as the callback or the `log_level` hook.
pub(crate) type Hook<T> = Arc<dyn Fn(&Error) -> T + Send + Sync>;

thread_local! {
    /// The layers whose callbacks are running on this thread.
    static IN_CALLBACK: RefCell<Vec<LayerId>> = const { RefCell::new(Vec::new()) };
}

/// One layer's settings for reporting a failure.
#[derive(Clone, Default)]
pub(crate) struct Policy {
    /// Identifies the layer in an error's history, so that the layer doesn't repeat a report.
    pub(crate) layer: LayerId,
    pub(crate) callback: Option<Hook<()>>,
    pub(crate) choose_level: Option<Hook<Option<Level>>>,
    pub(crate) choose_blame: Option<Hook<Option<Blame>>>,
    pub(crate) redact: Option<Redact>,
    pub(crate) logs_full_event: bool,
    throttle: Option<Arc<LogThrottle>>,
}

/// The state behind `throttle_logs`.
struct LogThrottle {
    faults: Throttle,
    /// Whether a subscriber received the latest unthrottled panic. If so, the subscriber will also
    /// learn of throttled panics through `error.skipped`, and the panic hook needn't print a
    /// throttled panic to stderr.
    last_panic_was_received: AtomicBool,
}

impl Policy {
    pub(crate) fn throttle_logs(&mut self, burst: u32, period: Duration) {
        self.throttle = Some(Arc::new(LogThrottle {
            faults: Throttle::new(burst, period),
            last_panic_was_received: AtomicBool::new(true),
        }));
    }

    /// Sets the `redact` hook. If `hook` panics on a text, [`WITHHELD`] replaces that text.
    pub(crate) fn redact_with(&mut self, hook: impl Fn(&str) -> String + Send + Sync + 'static) {
        self.redact = Some(Redact::new(move |text| {
            catch(|| hook(text)).unwrap_or_else(|unwind| {
                // Withhold the panic's message too, since the message may quote the text.
                unwind.log_as("the redact hook", Some(WITHHELD));
                WITHHELD.to_owned()
            })
        }));
    }

    /// Runs the `blame` hook, counts and logs the failure, and calls the callback.
    ///
    /// Nested layers count and log a failure only once, but each layer calls its own callback. If
    /// this layer has already reported the failure, only the `blame` hook runs.
    pub(crate) fn report(&self, mut error: Error, request: &RequestFields<'_>) -> Error {
        let hook = self.choose_blame.as_ref();
        if let Some(blame) = hook.and_then(|hook| contain("the blame hook", || hook(&error))?) {
            error.history_mut().chosen_blame = Some(blame);
        }
        if !error
            .history()
            .record_arrival(self.layer, error.frames_passed())
        {
            return error;
        }
        count_failure(&mut error, request);
        if let Some(level) = self.level(&error, request) {
            if error.history_mut().claim(Task::Log) {
                self.log(&error, request, level);
            }
        }
        let Some(callback) = self.callback.as_deref().filter(|_| !request.skips_callback) else {
            return error;
        };
        _ = IN_CALLBACK.try_with(|layers| layers.borrow_mut().push(self.layer));
        let error = notify(error, Some(callback));
        _ = IN_CALLBACK.try_with(|layers| layers.borrow_mut().pop());
        error
    }

    /// Returns whether this layer's callback is running further up the current thread's stack.
    pub(crate) fn is_in_callback(&self) -> bool {
        IN_CALLBACK.try_with(|layers| layers.borrow().contains(&self.layer)) == Ok(true)
    }

    /// Returns the level of the event, or `None` if the failure is already logged or the
    /// `log_level` hook returns `None`.
    fn level(&self, error: &Error, request: &RequestFields<'_>) -> Option<Level> {
        if error.history().is_done(Task::Log) {
            return None;
        }
        let is_harmless = request.is_handled || error.phase() == Phase::Cancelled;
        // A 4xx lowers the level only if a layer answered a client with that status. Otherwise, a
        // 404 may be an upstream's reply to a background job, which is the server's problem.
        let is_answered_as_clients = error.history().answered_blame == Some(Blame::Client);
        let default_level = match error.history().chosen_blame {
            Some(Blame::Client) => Level::WARN,
            None if is_harmless || is_answered_as_clients => Level::WARN,
            Some(Blame::Server) | None => Level::ERROR,
        };
        let hook = self.choose_level.as_ref();
        let chosen = hook.and_then(|hook| contain("the log_level hook", || hook(error)));
        chosen.unwrap_or(Some(default_level))
    }

    /// Writes the event. If the event accounts for a panic, marks the panic as logged, so that the
    /// panic isn't printed to stderr as well.
    fn log(&self, error: &Error, request: &RequestFields<'_>, level: Level) {
        let panic = error.panic();
        let mut event = Event {
            error,
            request,
            panic,
            filter: Filter::Log(error.history().redact.as_ref()),
            is_compact: !self.logs_full_event,
            is_throttled: false,
            fingerprint: None,
            skipped: 0,
        };
        let is_logged = match &self.throttle {
            Some(throttle) => throttle.emit(&mut event, level),
            None => event.emit(level),
        };
        if let Some(panic) = panic.filter(|_| is_logged) {
            panic.set_logged();
        }
    }
}

impl LogThrottle {
    /// Writes the event, at DEBUG or TRACE if the fault is over the limit. Returns whether a
    /// subscriber received the event, or can be expected to see the failure counted in a later
    /// `error.skipped`.
    fn emit(&self, event: &mut Event<'_>, level: Level) -> bool {
        let fault @ (fingerprint, _) = fault_of(event.error);
        event.fingerprint = Some(fingerprint);
        let Some(skipped) = self.faults.admit(fault, Instant::now()) else {
            event.is_throttled = true;
            // `tracing` orders levels by verbosity, so `max` turns ERROR into DEBUG and keeps
            // TRACE.
            let was_received = event.emit(level.max(Level::DEBUG));
            return was_received || self.last_panic_was_received.load(Ordering::Relaxed);
        };
        event.skipped = skipped;
        let was_received = event.emit(level);
        if event.panic.is_some() {
            self.last_panic_was_received
                .store(was_received, Ordering::Relaxed);
        }
        was_received
    }
}

/// Calls `callback`, if present, and then marks `error` as reported. This is the last step before a
/// wrapper returns the error.
pub(crate) fn notify(mut error: Error, callback: Option<impl FnOnce(&Error)>) -> Error {
    if callback.is_some() {
        call_back(&error, callback);
        error.history_mut().reported = true;
    }
    error
}

/// Calls `callback`, if present, and contains any panic of the callback. Use [`notify`] instead if
/// the error is passed on afterwards.
pub(crate) fn call_back(error: &Error, callback: Option<impl FnOnce(&Error)>) {
    if let Some(callback) = callback {
        contain("the callback", || callback(error));
    }
}
