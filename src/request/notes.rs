//! Leaving notes for the layer, and taking them.

use std::mem;

use super::lines::{Line, Lines};
use super::scope::with_current;
use super::signals::Signals;
use crate::error::Error;

/// All that one request has left. It allocates only once there is something.
#[derive(Default)]
pub(crate) struct Notes {
    lasting: Option<Box<Lasting>>,
    pub(super) signals: Option<Box<Signals>>,
}

#[derive(Default)]
struct Lasting {
    /// The latest that `note_cause!` named.
    cause: Option<Error>,
    lines: Lines,
}

impl Notes {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.lasting.is_none() && self.signals.is_none()
    }

    #[inline]
    pub(super) fn take_without_signals(&mut self) -> Self {
        Self {
            lasting: self.lasting.take(),
            signals: None,
        }
    }

    pub(crate) fn take_cause(&mut self) -> Option<Error> {
        self.lasting.as_mut()?.cause.take()
    }

    /// Leaves them all in the current scope.
    pub(crate) fn pass_on(self) {
        if let Some(lasting) = self.lasting {
            lasting.cause.into_iter().for_each(note_cause);
            lasting.lines.0.into_iter().for_each(note_line);
        }
        if let Some(signals) = self.signals {
            signals.pass_on();
        }
    }
}

fn with_lasting<R>(run: impl FnOnce(&mut Lasting) -> R) -> Option<R> {
    with_current(|current| run(current.notes.lasting.get_or_insert_default()))
}

pub(crate) fn note_cause(cause: Error) {
    with_lasting(|lasting| lasting.cause.replace(cause));
}

pub(crate) fn has_cause() -> bool {
    let has_cause = |lasting: &Lasting| lasting.cause.is_some();
    with_current(|current| current.notes.lasting.as_deref().is_some_and(has_cause)) == Some(true)
}

pub(crate) fn take_cause() -> Option<Error> {
    with_current(|current| current.notes.take_cause())?
}

pub(crate) fn note_line(line: Line) {
    with_lasting(|lasting| lasting.lines.push(line));
}

/// Lends `run` the request's lines. The lines of any code that `run` calls are not kept.
pub(crate) fn with_lines<R>(run: impl FnOnce(&mut Lines) -> R) -> R {
    let mut lines = Lines::default();
    run(Swapped::new(&mut lines).0)
}

/// Runs `run` with `lines` in place of the request's, which it then neither sees nor adds to.
#[inline]
pub(crate) fn with_own_lines<R>(lines: &mut Lines, run: impl FnOnce() -> R) -> R {
    let _swapped = Swapped::new(lines);
    run()
}

/// Lines that have changed places with the request's, until this drops.
struct Swapped<'a>(&'a mut Lines);

impl<'a> Swapped<'a> {
    #[inline]
    fn new(lines: &'a mut Lines) -> Self {
        let mut swapped = Self(lines);
        swapped.swap();
        swapped
    }

    #[inline]
    fn swap(&mut self) {
        with_current(|current| {
            let lasting = &mut current.notes.lasting;
            if lasting.is_some() || !self.0.is_empty() {
                mem::swap(&mut lasting.get_or_insert_default().lines, self.0);
            }
        });
    }
}

impl Drop for Swapped<'_> {
    #[inline]
    fn drop(&mut self) {
        self.swap();
    }
}
