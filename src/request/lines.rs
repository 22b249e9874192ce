//! The places that the request's errors came from, until an error is wrapped and gets its own.

use std::collections::VecDeque;
use std::sync::Arc;

use super::likeness::{Candidate, Likeness};
use crate::error::{Borrowed, Chain, Frame, MAX_FRAMES};
use crate::foreign::tracing_error::OpenSpans;

const MAX_LINES: usize = 64;
/// How deep in a chain of errors a line's error is looked for.
const MAX_LINKS: usize = 32;

/// The way that one error has come.
#[derive(Clone, Default)]
pub(crate) struct Trace {
    /// Innermost first.
    pub(crate) frames: Vec<Frame>,
    /// The `tracing` spans that were open at the first frame.
    pub(crate) spans: Option<Arc<str>>,
}

impl Trace {
    /// Adds the outermost frame, unless that is in std. One `?` is one frame, though both a
    /// conversion and a function may tell of it.
    pub(crate) fn push(&mut self, frame: Frame, spans: OpenSpans) {
        if frame.is_in_std {
            return;
        }
        if self.frames.is_empty() && self.spans.is_none() {
            self.spans = spans.or_current().print();
        }
        if self.frames.len() == MAX_FRAMES || self.ends_at(&frame) {
            self.frames.pop();
        }
        self.frames.push(frame);
    }

    /// Whether the last frame is another name for the same line. Recursion has the same name.
    fn ends_at(&self, frame: &Frame) -> bool {
        let line = |frame: &Frame| (frame.location().line(), frame.location().file());
        let is_same =
            |last: &Frame| line(last) == line(frame) && last.operation() != frame.operation();
        self.frames.last().is_some_and(is_same)
    }

    /// Keeps only what is true of both, and tells whether that is all of both.
    fn keep_common(&mut self, other: &Self) -> bool {
        let pairs = self.frames.iter().rev().zip(other.frames.iter().rev());
        let is_same = |(own, other): &(&Frame, &Frame)| own.location() == other.location();
        let common = pairs.take_while(is_same).count();
        let is_all = common == self.frames.len() && common == other.frames.len();
        self.frames.drain(..self.frames.len() - common);
        if !is_all || self.spans != other.spans {
            self.spans = None;
        }
        is_all
    }
}

/// The note of a conversion, or of a `keep` function's failure.
pub(crate) struct Line {
    error: Likeness,
    trace: Trace,
}

impl Line {
    pub(crate) fn new(error: Borrowed<'_>, trace: Trace) -> Self {
        let error = Candidate::new(error).into_likeness();
        Self { error, trace }
    }
}

/// The latest lines, oldest first. Those of errors that were recovered from are among them.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct Lines(pub(super) VecDeque<Line>);

impl Lines {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn push(&mut self, line: Line) {
        if self.0.len() == MAX_LINES {
            self.0.pop_front();
        }
        self.0.push_back(line);
    }

    /// The trace of an error that goes on, and may be asked about again.
    pub(crate) fn peek(&self, top: &Candidate<'_>, error: Chain<'_>) -> Trace {
        let beneath = || self.find_among(error.links().skip(1));
        self.best(|line| top.fits(line))
            .or_else(beneath)
            .unwrap_or_default()
            .0
    }

    /// The trace of an error that takes it over, so that no other error can get it.
    pub(crate) fn take(&mut self, error: Chain<'_>) -> Trace {
        let found = self.find_among(error.links());
        self.remove(found)
    }

    /// Adds the line of a conversion that has just made `error`, and joins it to its source's.
    pub(crate) fn convert(&mut self, error: Borrowed<'_>, frame: Frame) {
        let top = Candidate::new(error);
        // No line can be of the new error yet. One that looks just like it is an earlier error's.
        let transparent = self.best(|line| top.fits(line) && !top.is_exactly(line));
        let found = transparent.or_else(|| self.find_among(Chain::of(error).links().skip(1)));
        let mut trace = self.remove(found);
        trace.push(frame, OpenSpans::default());
        let error = top.into_likeness();
        self.push(Line { error, trace });
    }

    fn remove(&mut self, found: Option<Found>) -> Trace {
        let (trace, index) = found.unwrap_or_default();
        if let Some(index) = index {
            self.0.remove(index);
        }
        trace
    }

    fn find_among<'a>(&self, links: impl Iterator<Item = Borrowed<'a>>) -> Option<Found> {
        let links = links.take(if self.is_empty() { 0 } else { MAX_LINKS });
        links
            .map(Candidate::new)
            .find_map(|link| self.best(|line| link.fits(line)))
    }

    /// If several lines fit equally well, nobody can tell which error was recovered from. The trace
    /// is then what they have in common, since a wrong line is worse than none.
    fn best(&self, fits: impl Fn(&Likeness) -> bool) -> Option<Found> {
        let fitting = || {
            self.0
                .iter()
                .enumerate()
                .filter(|(_, line)| fits(&line.error))
        };
        let (index, best) = fitting().max_by_key(|(_, line)| line.error.detail())?;
        let mut trace = best.trace.clone();
        let mut is_sure = true;
        for (other, line) in fitting() {
            if other != index && line.error.detail() == best.error.detail() {
                is_sure &= trace.keep_common(&line.trace);
            }
        }
        Some((trace, is_sure.then_some(index)))
    }
}

/// An error's trace, and the index of its line if that is known.
type Found = (Trace, Option<usize>);
