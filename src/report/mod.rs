//! Step four, report: the log event and the callback.

mod channel;
pub(crate) mod event;
mod relay;

use crate::catch::contain;
use crate::error::{Draft, Error};

pub use channel::{Errors, channel};
pub(crate) use relay::Relay;

/// Emits the failure's event through `emit`, unless an inner layer did.
#[inline]
pub(crate) fn log(draft: &Draft, emit: impl FnOnce(&Error)) {
    if draft.claim_log() {
        contain("the tracing subscriber", || emit(draft));
    }
}

/// Shows the failure to the wrapper's callback, which is the last thing that a wrapper does.
#[inline]
pub(crate) fn notify(draft: Draft, callback: Option<impl FnOnce(&Error)>) -> Error {
    if let Some(callback) = callback {
        contain("the callback", || callback(&draft));
        draft.mark_reported();
    }
    draft.finish()
}
