//! What the panic hook leaves with the request: the open spans, and a message that it held back.

use std::backtrace::Backtrace;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crate::catch::{Panic, Redacting};
use crate::foreign::tracing_error::OpenSpans;
use crate::text::{Filter, Printed, WITHHELD};

/// The latest panic of a poll. When this drops, it prints the panic unless an event has shown that.
pub(super) struct PanicSignal {
    pub(super) logged: Arc<AtomicBool>,
    /// What is still to be printed, with no secret taken out yet.
    held_back: Option<Message>,
    /// The spans are printed later: a panic in a subscriber's code would abort the hook.
    pub(super) spans: OpenSpans,
}

struct Message {
    /// As in `thread 'main' panicked at src/cart.rs:7:5`.
    place: String,
    text: String,
    /// `redact` hooks are in force, and haven't seen the text.
    needs_hooks: bool,
    backtrace: Option<Arc<Backtrace>>,
}

impl PanicSignal {
    pub(super) fn new(panic: &Panic) -> Self {
        let (thread, location) = (thread::current(), panic.location());
        let name = thread.name().unwrap_or("<unnamed>");
        let at = location.map(|at| format!(" at {at}")).unwrap_or_default();
        let message = Message {
            place: format!("thread '{name}' panicked{at}"),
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

    pub(super) fn is_unshown(&self) -> bool {
        self.held_back.is_some() && !self.logged.load(Ordering::Relaxed)
    }

    /// Passes the message through the `redact` hooks. Don't call this in the panic hook, where a
    /// panic of theirs would abort the process.
    pub(super) fn redact(&mut self) {
        let is_unshown = self.is_unshown();
        let message = self.held_back.as_mut();
        if let Some(message) = message.filter(|message| is_unshown && message.needs_hooks) {
            let hooks = Redacting::current();
            message.text = Filter::Log(hooks.as_ref()).clean(&message.text).into();
            message.needs_hooks = false;
        }
    }

    /// Prints the panic now, and returns `true`, if it isn't safe for the earlier hook to print.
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
    fn print(&self) {
        let text = if self.needs_hooks {
            WITHHELD
        } else {
            &self.text
        };
        // `eprintln!` would panic if stderr is closed.
        let mut stderr = io::stderr().lock();
        _ = writeln!(stderr, "{}: {}", self.place, Filter::Log(None).clean(text));
        if let Some(backtrace) = &self.backtrace {
            _ = write!(stderr, "{backtrace}");
        }
    }
}
