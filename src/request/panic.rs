//! What the panic hook leaves with the request: the open spans, and a message that it held back.

use std::io::{self, Write};
use std::sync::Arc;
use std::thread;

use super::scope::with_current;
use super::signals::{if_signals, with_signals};
use crate::catch::{Logged, Panic};
use crate::foreign::tracing_error::OpenSpans;
use crate::text::{Filter, Printed, Redact};

/// The latest panic of a poll. When it drops, it prints what was held back and is not in the log.
pub(super) struct PanicSignal {
    logged: Logged,
    held_back: Option<String>,
    /// They are printed later: a panic in a subscriber's code would abort the hook.
    spans: Option<OpenSpans>,
}

impl PanicSignal {
    fn unshown(&self) -> Option<&str> {
        self.held_back.as_deref().filter(|_| !self.logged.get())
    }

    pub(super) fn redact(&mut self, redact: &Redact) {
        let redacted = self
            .unshown()
            .map(|text| Filter::Log(Some(redact)).line(text));
        self.held_back = redacted.map(Into::into);
    }
}

impl Drop for PanicSignal {
    fn drop(&mut self) {
        if let Some(text) = self.unshown() {
            // `eprintln!` would panic if stderr is closed.
            _ = writeln!(io::stderr(), "{}", Filter::Log(None).line(text));
        }
    }
}

/// Tells the request of a panic that is starting. With `may_hold_back`, it gives `true` if the
/// request takes over showing the panic.
pub(crate) fn signal_panic(panic: &Panic, may_hold_back: bool) -> bool {
    let before = with_current(|current| {
        let earlier = current
            .notes
            .signals()
            .and_then(|signals| signals.panic.take());
        (current.catches_panics, earlier)
    });
    let Some((is_caught, earlier)) = before else {
        return false;
    };
    // A second panic may be the one that aborts the process, so both must show now.
    let is_second = earlier.is_some_and(|earlier| earlier.unshown().is_some());
    let holds_back = may_hold_back && is_caught && !is_second && cfg!(panic = "unwind");
    let text = || {
        let thread = thread::current();
        let name = thread.name().unwrap_or("<unnamed>");
        Printed::of(format_args!("thread '{name}' {panic}")).text
    };
    let signal = PanicSignal {
        logged: panic.logged().clone(),
        held_back: holds_back.then(text),
        spans: Some(OpenSpans::capture()),
    };
    with_signals(|signals| signals.panic.replace(signal));
    holds_back
}

/// The spans that were open where the code panicked.
pub(crate) fn panic_spans(panic: &Panic) -> Option<Arc<str>> {
    let spans = if_signals(|signals| {
        let signal = signals
            .panic
            .as_mut()
            .filter(|signal| signal.logged.is_of(panic));
        signal?.spans.take()
    });
    spans??.print()
}
