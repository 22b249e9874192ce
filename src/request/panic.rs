//! What the panic hook leaves with the request: the open spans, and a message that it held back.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::foreign::tracing_error::OpenSpans;
use crate::text::{Filter, Redact};

/// The latest panic of a poll. When it drops, it prints what was held back and is not in the log.
pub(super) struct PanicSignal {
    pub(super) logged: Arc<AtomicBool>,
    pub(super) held_back: Option<String>,
    /// They are printed later: a panic in a subscriber's code would abort the hook.
    pub(super) spans: OpenSpans,
}

impl PanicSignal {
    pub(super) fn unshown(&self) -> Option<&str> {
        let is_logged = self.logged.load(Ordering::Relaxed);
        self.held_back.as_deref().filter(|_| !is_logged)
    }

    pub(super) fn redact(&mut self, redact: Option<&Redact>) {
        let redacted = self.unshown().map(|text| Filter::Log(redact).clean(text));
        self.held_back = redacted.map(Into::into);
    }
}

impl Drop for PanicSignal {
    fn drop(&mut self) {
        if let Some(text) = self.unshown() {
            // `eprintln!` would panic if stderr is closed.
            _ = writeln!(io::stderr(), "{}", Filter::Log(None).clean(text));
        }
    }
}
