//! What one layer does about a failure.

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

pub(crate) type Hook<T> = Arc<dyn Fn(&Error) -> T + Send + Sync>;

thread_local! {
    /// The layers whose callbacks are running on this thread.
    static IN_CALLBACK: RefCell<Vec<LayerId>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone, Default)]
pub(crate) struct Policy {
    pub(crate) layer: LayerId,
    pub(crate) callback: Option<Hook<()>>,
    pub(crate) choose_level: Option<Hook<Option<Level>>>,
    pub(crate) choose_blame: Option<Hook<Option<Blame>>>,
    pub(crate) redact: Option<Redact>,
    pub(crate) logs_full_event: bool,
    throttle: Option<Arc<LogThrottle>>,
}

struct LogThrottle {
    faults: Throttle,
    /// Whether a subscriber took the latest panic that passed. If so, it will hear of those that
    /// are skipped too, as a number, and the panic hook needn't print them.
    panics_are_heard: AtomicBool,
}

impl Policy {
    pub(crate) fn throttle_logs(&mut self, burst: u32, period: Duration) {
        self.throttle = Some(Arc::new(LogThrottle {
            faults: Throttle::new(burst, period),
            panics_are_heard: AtomicBool::new(true),
        }));
    }

    pub(crate) fn redact_with(&mut self, hook: impl Fn(&str) -> String + Send + Sync + 'static) {
        self.redact = Some(Redact::new(move |text| {
            catch(|| hook(text)).unwrap_or_else(|unwind| {
                // The panic's own message may quote the text.
                unwind.log_as("the redact hook", Some(WITHHELD));
                WITHHELD.to_owned()
            })
        }));
    }

    /// Blames, counts, logs and calls back.
    pub(crate) fn report(&self, mut error: Error, request: &RequestFields<'_>) -> Error {
        let hook = self.choose_blame.as_ref();
        if let Some(blame) = hook.and_then(|hook| contain("the blame hook", || hook(&error))?) {
            error.history_mut().chosen_blame = Some(blame);
        }
        if !error.history().reaches(self.layer, error.frames_passed()) {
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

    /// Whether this layer's callback is running further up the stack.
    pub(crate) fn is_in_callback(&self) -> bool {
        IN_CALLBACK.try_with(|layers| layers.borrow().contains(&self.layer)) == Ok(true)
    }

    /// The level of the event, unless this layer has none to write.
    fn level(&self, error: &Error, request: &RequestFields<'_>) -> Option<Level> {
        if error.history().is_done(Task::Log) {
            return None;
        }
        let is_harmless = request.is_handled || error.phase() == Phase::Cancelled;
        // With no answer, a 404 may as well be what an upstream told a job.
        let is_answered_as_clients = error.history().answered_blame == Some(Blame::Client);
        let usual = match error.history().chosen_blame {
            Some(Blame::Client) => Level::WARN,
            None if is_harmless || is_answered_as_clients => Level::WARN,
            Some(Blame::Server) | None => Level::ERROR,
        };
        let hook = self.choose_level.as_ref();
        let chosen = hook.and_then(|hook| contain("the log_level hook", || hook(error)));
        chosen.unwrap_or(Some(usual))
    }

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
        let is_shown = match &self.throttle {
            Some(throttle) => throttle.emit(&mut event, level),
            None => event.emit(level),
        };
        if let Some(panic) = panic.filter(|_| is_shown) {
            panic.set_logged();
        }
    }
}

impl LogThrottle {
    /// Whether the log shows the failure, or will count it.
    fn emit(&self, event: &mut Event<'_>, level: Level) -> bool {
        let fault @ (fingerprint, _) = fault_of(event.error);
        event.fingerprint = Some(fingerprint);
        let Some(skipped) = self.faults.admit(fault, Instant::now()) else {
            event.is_throttled = true;
            // The more verbose level is the greater.
            let is_heard = event.emit(level.max(Level::DEBUG));
            return is_heard || self.panics_are_heard.load(Ordering::Relaxed);
        };
        event.skipped = skipped;
        let is_heard = event.emit(level);
        if event.panic.is_some() {
            self.panics_are_heard.store(is_heard, Ordering::Relaxed);
        }
        is_heard
    }
}

/// Shows the failure to the wrapper's callback, which is the last thing that a wrapper does.
pub(crate) fn notify(mut error: Error, callback: Option<impl FnOnce(&Error)>) -> Error {
    if callback.is_some() {
        call_back(&error, callback);
        error.history_mut().reported = true;
    }
    error
}

/// Shows the wrapper's callback an error that doesn't go on.
pub(crate) fn call_back(error: &Error, callback: Option<impl FnOnce(&Error)>) {
    if let Some(callback) = callback {
        contain("the callback", || callback(error));
    }
}
