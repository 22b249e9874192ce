//! What one layer does about a failure.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::Level;

use super::counters::count_failure;
use super::event::{Event, Scene};
use super::throttle::{Key, Throttle};
use crate::catch::{Redacting, catch, contain};
use crate::error::{Draft, Duty, Error, Listener};
use crate::text::{Filter, Redact};

type Callback = dyn Fn(&Error) + Send + Sync;
type ChooseLevel = dyn Fn(&Error) -> Option<Level> + Send + Sync;

/// What takes the place of a text that `redact` panicked at.
const WITHHELD: &str = "(withheld)";

#[derive(Clone)]
pub(crate) struct Policy {
    pub(crate) layer: Listener,
    pub(crate) callback: Option<Arc<Callback>>,
    pub(crate) choose_level: Option<Arc<ChooseLevel>>,
    redact: Option<Redact>,
    throttle: Option<Arc<Throttle>>,
}

impl Policy {
    pub(crate) fn new(layer: Listener, callback: Option<Arc<Callback>>) -> Self {
        Self {
            layer,
            callback,
            choose_level: None,
            redact: None,
            throttle: None,
        }
    }

    pub(crate) fn throttle_logs(&mut self, burst: u32, period: Duration) {
        self.throttle = Some(Arc::new(Throttle::new(burst, period)));
    }

    pub(crate) fn redact_with(&mut self, hook: impl Fn(&str) -> String + Send + Sync + 'static) {
        self.redact = Some(Arc::new(move |text| {
            catch(|| hook(text)).unwrap_or_else(|unwind| {
                // The panic's own message may quote the text.
                unwind.log_withheld("the redact hook", WITHHELD);
                WITHHELD.to_owned()
            })
        }));
    }

    /// To be held while this layer runs hooks or other people's code on a failure.
    #[inline]
    pub(crate) fn redacting(&self) -> Option<Redacting> {
        self.redact.as_ref().map(Redacting::with)
    }

    #[inline(always)]
    pub(crate) fn report(&self, draft: Draft, scene: &Scene<'_>) -> Error {
        if !draft.is_news_to(self.layer) {
            return draft.finish();
        }
        count_failure(&draft, scene);
        self.log(&draft, scene);
        notify(draft, self.callback.as_deref())
    }

    #[inline(always)]
    fn log(&self, draft: &Draft, scene: &Scene<'_>) {
        let hook = self
            .choose_level
            .as_ref()
            .filter(|_| draft.is_due(Duty::Log));
        let chosen = hook.and_then(|hook| contain("the log_level hook", || hook(draft)));
        let level = chosen.unwrap_or(Some(scene.level(draft)));
        let Some(mut level) = level.filter(|_| draft.claim(Duty::Log)) else {
            return;
        };
        let mut event = Event {
            error: draft,
            scene,
            filter: Filter::Log(self.redact.as_ref()),
            fingerprint: None,
            skipped: 0,
        };
        if let Some(throttle) = &self.throttle {
            let key = Key::of(draft);
            event.fingerprint = Some(key.fingerprint);
            match throttle.admit(key, Instant::now()) {
                Some(skipped) => event.skipped = skipped,
                // The more verbose level is the greater.
                None => level = level.max(Level::DEBUG),
            }
        }
        contain("the tracing subscriber", || event.emit(level));
    }
}

/// Shows the failure to the wrapper's callback, which is the last thing that a wrapper does.
#[inline]
pub(crate) fn notify(draft: Draft, callback: Option<impl FnOnce(&Error)>) -> Error {
    call_back(&draft, callback);
    draft.finish()
}

#[inline]
pub(crate) fn call_back(draft: &Draft, callback: Option<impl FnOnce(&Error)>) {
    if let Some(callback) = callback {
        contain("the callback", || callback(draft));
        draft.mark_reported();
    }
}
