//! An error as text: bounded, free of control characters, and with no cause shown twice.

use std::cell::Cell;
use std::fmt;

use super::{Error, ErrorId, Link};
use crate::catch::contain;
use crate::text::Line;

const MAX_CAUSES: usize = 32;

thread_local! {
    /// The failure whose causes this thread is printing, and whether one of them asked for a
    /// report of that same failure, as a `tonic::Status` does of its source. It gets one line:
    /// otherwise each level of nesting would print all the levels beneath it again.
    static PRINTING: Cell<Option<(ErrorId, bool)>> = const { Cell::new(None) };
}

/// The texts of an error's causes, outermost first.
pub(crate) struct Causes {
    pub(crate) texts: Vec<String>,
    /// Whether it is safe to let others walk and print the chain: it ends, and no text had to be
    /// escaped, cut or replaced.
    pub(crate) well_behaved: bool,
}

impl Causes {
    pub(crate) fn of(error: &Error) -> Self {
        let mut causes = Self {
            texts: Vec::new(),
            well_behaved: true,
        };
        let outer = PRINTING.replace(Some((error.id(), false)));
        let mut chain = error.chain();
        // A nested `Error` has no text of its own to add: it shows among the frames.
        for link in chain.by_ref().filter(|link| !link.is::<Error>()) {
            causes.add(link);
        }
        let asked_for_report = PRINTING.replace(outer).is_some_and(|(_, asked)| asked);
        causes.well_behaved &= !chain.is_broken() && !asked_for_report;
        causes
    }

    fn add(&mut self, link: Link<'_>) {
        let shown = contain("a cause's Display", || Line::of(link));
        self.well_behaved &= shown.as_ref().is_some_and(|shown| shown.verbatim);
        let text = shown.map_or_else(|| "(a cause whose Display panicked)".into(), |l| l.text);
        if text.is_empty() || self.texts.iter().any(|shown| quotes(shown, &text)) {
            return;
        }
        // The last place goes to the deepest cause, which tends to say the most.
        self.texts.truncate(MAX_CAUSES - 1);
        self.texts.push(text);
    }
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
    let id = PRINTING.get().map(|(id, _)| id);
    let nested = id.is_some_and(|id| id == error.id());
    if nested {
        PRINTING.set(id.map(|id| (id, true)));
    }
    nested
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} failed", Line::of(self.operation()))?;
        if f.alternate() && !is_being_printed(self) {
            write!(f, "{}", Causes::of(self))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_being_printed(self) {
            return write!(f, "{self}");
        }
        // Sentry takes the first word for the exception's type.
        write!(f, "Failure {}: {self}\n\nCaused by:", self.id())?;
        for text in Causes::of(self).texts {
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
