//! An error as text: bounded, free of control characters, and with no cause shown twice.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use super::cause::MAX_DEPTH;
use super::id::Serial;
use super::record::Error;
use super::relay::Relay;
use crate::catch::contain;
use crate::foreign::{Link, tonic};
use crate::text::{Filter, Printed, is_longer};

const MAX_CAUSES: usize = 32;

thread_local! {
    static PRINTING: Cell<Printing> = const { Cell::new(Printing::Nothing) };
    static IN_SHAPE: Relay<Error> = const { Relay::new() };
}

/// What is being printed further up this thread's stack.
#[derive(Clone, Copy, PartialEq)]
enum Printing {
    Nothing,
    /// The causes of a failure, and whether one of them asked for a report of that same failure.
    /// It gets one line: otherwise each level of nesting would print all those beneath it again.
    Causes(Serial, bool),
    /// Somebody else's error, for its own shape.
    Shape,
}

/// Runs `print`, which must not unwind, with the `Debug` of our errors cut down to their ids.
///
/// It also gives the errors that were printed so.
pub(crate) fn briefly<R>(print: impl FnOnce() -> R) -> (R, Vec<Error>) {
    let outer = PRINTING.replace(Printing::Shape);
    let (printed, ours) = Relay::listen(&IN_SHAPE, print);
    PRINTING.set(outer);
    (printed, ours.unwrap_or_default())
}

/// The texts of an error's causes, outermost first.
pub(crate) struct Causes {
    pub(crate) texts: Vec<String>,
    /// Whether it is safe to let others walk and print the chain: it ends, and each of its errors
    /// prints just what we show of it.
    pub(crate) well_behaved: bool,
}

impl Causes {
    pub(crate) fn of(error: &Error, filter: Filter<'_>) -> Self {
        let mut causes = Self {
            texts: Vec::new(),
            well_behaved: true,
        };
        let printing = Printing::Causes(error.0.serial, false);
        let outer = PRINTING.replace(printing);
        let mut left = MAX_DEPTH;
        for root in error.roots() {
            // A nested `Error` has no text of its own to add: it shows among the frames. Nor has a
            // transparent wrapper, which prints as that error does.
            let nested = root.nested().map(|(nested, _)| nested);
            let headline = nested.map(Error::to_string);
            let mut links = root.links().take(left).peekable();
            while let Some(link) = links.next() {
                left -= 1;
                let is_last = nested.is_none() && links.peek().is_none();
                causes.add(link, is_last, headline.as_deref(), filter);
            }
            let is_as_it_prints =
                |error: &Error| matches!(filter.line(error.operation()), Cow::Borrowed(_));
            let is_broken = root.notes.as_ref().is_some_and(|notes| notes.broken);
            causes.well_behaved &= left > 0 && !is_broken && nested.is_none_or(is_as_it_prints);
        }
        causes.well_behaved &= PRINTING.replace(outer) == printing;
        causes
    }

    fn add(&mut self, link: Link<'_>, is_last: bool, unless: Option<&str>, filter: Filter<'_>) {
        let read = contain("a cause's Display", || read(link, is_last));
        let (mut text, as_it_prints) =
            read.unwrap_or_else(|| ("(a cause whose Display panicked)".into(), false));
        self.well_behaved &= as_it_prints;
        if unless == Some(&text) {
            return;
        }
        if let Cow::Owned(line) = filter.line(&text) {
            self.well_behaved = false;
            text = line;
        }
        if text.is_empty() || self.texts.iter().any(|shown| quotes(shown, &text)) {
            return;
        }
        // The last place goes to the deepest cause, which tends to say the most.
        self.texts.truncate(MAX_CAUSES - 1);
        self.texts.push(text);
    }
}

/// The link's text, and whether that is all that `{}` prints.
fn read(link: Link<'_>, is_last: bool) -> (String, bool) {
    if let Some(text) = tonic::text_without_source(link) {
        return (text, false);
    }
    let plain = Printed::of(link);
    if is_last && is_longer(format_args!("{link:#}"), plain.text.len()) && plain.whole {
        return (Printed::of(format_args!("{link:#}")).text, false);
    }
    (plain.text, plain.whole)
}

/// Joins the texts on one line.
impl fmt::Display for Causes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.texts.iter().try_for_each(|text| write!(f, ": {text}"))
    }
}

/// Whether `outer` has all of `inner`, and not merely as part of a longer word or number.
fn quotes(outer: &str, inner: &str) -> bool {
    outer.match_indices(inner).any(|(start, _)| {
        !outer[..start].ends_with(char::is_alphanumeric)
            && !outer[start + inner.len()..].starts_with(char::is_alphanumeric)
    })
}

/// Whether a report of `error` is under way further up this thread's stack.
fn is_being_printed(error: &Error) -> bool {
    match PRINTING.get() {
        Printing::Causes(id, _) if id == error.0.serial => {
            PRINTING.set(Printing::Causes(id, true));
            true
        }
        _ => false,
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Filter::Caller.line(self.operation()))?;
        f.write_str(" failed")?;
        if f.alternate() && !is_being_printed(self) {
            write!(f, "{}", Causes::of(self, Filter::Caller))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if PRINTING.get() == Printing::Shape {
            Relay::offer(&IN_SHAPE, || self.clone());
            return write!(f, "Failure {}", self.id());
        }
        if is_being_printed(self) {
            return write!(f, "{self}");
        }
        // Sentry takes the first word for the exception's type.
        write!(f, "Failure {}: {self}\n\nCaused by:", self.id())?;
        for text in Causes::of(self, Filter::Caller).texts {
            write!(f, "\n    {text}")?;
        }

        f.write_str("\n\nFrames, innermost first:")?;
        let trace = &self.0.trace;
        for frame in trace.iter().take(trace.iter().len() - 1) {
            write!(f, "\n    {frame}")?;
        }
        if trace.omitted() > 0 {
            write!(f, "\n    ... {} more", trace.omitted())?;
        }
        write!(f, "\n    {}", trace.outermost())?;

        match self.backtrace() {
            Some(backtrace) => write!(f, "\n\nBacktrace:\n{backtrace}"),
            None => Ok(()),
        }
    }
}
