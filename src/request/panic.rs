//! The signal that the panic hook stores in the request: the open spans, and a panic message that
//! is held back from stderr.

use std::backtrace::Backtrace;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crate::catch::{Panic, Redacting};
use crate::foreign::tracing_error::OpenSpans;
use crate::text::{Filter, Printed, WITHHELD};

/// The latest panic of a poll. Dropping the signal prints the panic to stderr, unless an event has
/// shown the panic.
pub(super) struct PanicSignal {
    /// Whether an event has shown the panic. The flag is shared with the [`Panic`].
    pub(super) logged: Arc<AtomicBool>,
    /// The message that is still to be printed. The text may contain secrets.
    held_back: Option<Message>,
    /// The spans that were open at the panic. Formatting is deferred, because a subscriber that
    /// panics inside the panic hook would abort the process.
    pub(super) spans: OpenSpans,
}

struct Message {
    /// The text before the message, as in `thread 'main' panicked at src/cart.rs:7:5`.
    heading: String,
    text: String,
    /// Whether `redact` hooks are in force and haven't yet seen `text`.
    needs_hooks: bool,
    backtrace: Option<Arc<Backtrace>>,
}

impl PanicSignal {
    pub(super) fn new(panic: &Panic) -> Self {
        let (thread, location) = (thread::current(), panic.location());
        let name = thread.name().unwrap_or("<unnamed>");
        let at = location.map(|at| format!(" at {at}")).unwrap_or_default();
        let message = Message {
            heading: format!("thread '{name}' panicked{at}"),
            text: Printed::of(panic.message()).text,
            needs_hooks: Redacting::current().is_some(),
            backtrace: panic.wanted_backtrace().cloned(),
        };
        Self {
            logged: Arc::clone(&panic.logged),
            held_back: Some(message),
            spans: OpenSpans::capture(),
        }
    }

    /// Whether the message is still held back, and no event has shown the panic.
    pub(super) fn is_unshown(&self) -> bool {
        self.held_back.is_some() && !self.logged.load(Ordering::Relaxed)
    }

    /// Passes a held-back message through the `redact` hooks. Don't call this method in the panic
    /// hook, where a panicking `redact` hook would abort the process.
    pub(super) fn redact(&mut self) {
        let is_unshown = self.is_unshown();
        let message = self.held_back.as_mut();
        if let Some(message) = message.filter(|message| is_unshown && message.needs_hooks) {
            let hooks = Redacting::current();
            message.text = Filter::Log(hooks.as_ref()).clean(&message.text).into();
            message.needs_hooks = false;
        }
    }

    /// Stops holding the message back. If the message may contain a secret, prints a cleaned
    /// message and returns `true`. Otherwise returns `false`, and the previous panic hook must
    /// print the panic.
    pub(super) fn print_if_sensitive(&mut self) -> bool {
        let is_sensitive = |message: &Message| {
            message.needs_hooks || Filter::Log(None).clean(&message.text) != message.text
        };
        let message = self.held_back.take().filter(is_sensitive);
        message.inspect(Message::print).is_some()
    }
}

impl Drop for PanicSignal {
    fn drop(&mut self) {
        if let Some(message) = self.held_back.as_ref().filter(|_| self.is_unshown()) {
            message.print();
        }
    }
}

impl Message {
    /// Writes the panic to stderr without secrets. The whole text is withheld if the `redact` hooks
    /// haven't run.
    fn print(&self) {
        let text = if self.needs_hooks {
            WITHHELD
        } else {
            &self.text
        };
        // `eprintln!` would panic if stderr is closed.
        let mut stderr = io::stderr().lock();
        _ = writeln!(
            stderr,
            "{}: {}",
            self.heading,
            Filter::Log(None).clean(text)
        );
        if let Some(backtrace) = &self.backtrace {
            _ = write!(stderr, "{backtrace}");
        }
    }
}
