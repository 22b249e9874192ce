//! Knowing an error again after it has moved, when nothing may be added to it.

use std::cell::OnceCell;
use std::fmt::Debug;

use crate::error::{Borrowed, briefly};
use crate::foreign::{Outline, tonic};

/// A builder is read at each call, so the cost must not grow with what it has collected.
const MAX_TEXT: usize = 512;

/// How an error prints, which is read only when it is asked for.
///
/// Two errors that print alike can't be told apart.
#[derive(Clone)]
pub(crate) struct Likeness<'a> {
    error: Borrowed<'a>,
    text: OnceCell<String>,
    outline: OnceCell<Outline>,
    /// Its origin does without a text that hasn't been read.
    is_known_by_outline: bool,
}

impl<'a> Likeness<'a> {
    pub(crate) fn of(error: Borrowed<'a>) -> Self {
        Self {
            error,
            text: OnceCell::new(),
            outline: OnceCell::new(),
            is_known_by_outline: false,
        }
    }

    /// For an error at the exit of a marked function, which has [read](Self::read) its outline.
    ///
    /// One that has only `Debug` isn't printed again, just to give its origin a text.
    pub(crate) fn at_exit(error: Borrowed<'a>, outline: &Outline) -> Self {
        let likeness = Self {
            outline: outline.start().into(),
            is_known_by_outline: !error.has_display(),
            ..Self::of(error)
        };
        // Each of its origins needs the text, and a clone would print it for itself.
        if error.has_display() {
            likeness.text();
        }
        likeness
    }

    /// What `read` makes of the error's `Debug`, and whether an error of ours may be in that.
    pub(crate) fn read(error: Borrowed<'_>, read: fn(&dyn Debug) -> Outline) -> (Outline, bool) {
        // A status in a stream's trailers has only its code and its message, as its text has.
        if error.link().and_then(tonic::kind).is_some() {
            return (Outline::default(), true);
        }
        let (outline, ours) = briefly(|| read(&error));
        (outline, !ours.is_empty())
    }

    pub(super) fn has_display(&self) -> bool {
        self.error.has_display()
    }

    /// The start of its `Display`.
    pub(super) fn text(&self) -> &str {
        self.text.get_or_init(|| self.error.start_of_text(MAX_TEXT))
    }

    /// The start of its `Debug`.
    pub(crate) fn outline(&self) -> &Outline {
        let read = || Self::read(self.error, Outline::start_of).0;
        self.outline.get_or_init(read)
    }

    /// The text, and the outline if that has been read.
    pub(super) fn into_parts(self) -> (String, Option<Outline>) {
        if !self.is_known_by_outline {
            self.text();
        }
        let text = self.text.into_inner().unwrap_or_default();
        (text, self.outline.into_inner())
    }
}
