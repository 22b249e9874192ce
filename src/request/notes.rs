//! Leaving notes for the layer, and taking them.

use std::mem;

use super::lines::{Line, Lines};
use super::scope::with_current;
use super::signals::Signals;
use crate::error::Error;

/// All that one request has left. It allocates only once there is something.
#[derive(Default)]
pub(crate) struct Notes(Option<Box<Contents>>);

#[derive(Default)]
pub(super) struct Contents {
    /// The latest that `note_cause!` named.
    cause: Option<Error>,
    lines: Lines,
    pub(super) signals: Option<Signals>,
}

impl Notes {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub(super) fn signals(&mut self) -> Option<&mut Signals> {
        self.0.as_mut()?.signals.as_mut()
    }

    #[inline]
    pub(super) fn take_without_signals(&mut self) -> Self {
        let mut taken = mem::take(self);
        if let Some(contents) = &mut taken.0 {
            *self = Self::of_signals(contents);
        }
        taken
    }

    #[cold]
    fn of_signals(contents: &mut Contents) -> Self {
        Self(contents.signals.take().map(|signals| {
            Box::new(Contents {
                signals: Some(signals),
                ..Contents::default()
            })
        }))
    }

    #[inline]
    pub(crate) fn take_cause(&mut self) -> Option<Error> {
        self.0.as_mut()?.cause.take()
    }

    /// Leaves them all in the current scope.
    pub(crate) fn pass_on(self) {
        if let Some(contents) = self.0 {
            contents.cause.into_iter().for_each(note_cause);
            contents.lines.0.into_iter().for_each(note_line);
            contents.signals.into_iter().for_each(Signals::pass_on);
        }
    }
}

pub(super) fn with_contents<R>(run: impl FnOnce(&mut Contents) -> R) -> Option<R> {
    with_current(|current| run(current.notes.0.get_or_insert_default()))
}

pub(crate) fn note_cause(cause: Error) {
    with_contents(|contents| contents.cause.replace(cause));
}

pub(crate) fn has_cause() -> bool {
    let has_cause = |contents: &Contents| contents.cause.is_some();
    with_current(|current| current.notes.0.as_deref().is_some_and(has_cause)) == Some(true)
}

pub(crate) fn take_cause() -> Option<Error> {
    with_current(|current| current.notes.take_cause())?
}

pub(crate) fn note_line(line: Line) {
    with_contents(|contents| contents.lines.push(line));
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
            let contents = &mut current.notes.0;
            if contents.is_some() || !self.0.is_empty() {
                mem::swap(&mut contents.get_or_insert_default().lines, self.0);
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
