//! Leaving notes for the layer, and taking them.

use std::mem;

use super::contents::Contents;
use super::lines::{Line, Lines};
use super::scope::{with_contents, with_current};
use crate::error::Error;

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
