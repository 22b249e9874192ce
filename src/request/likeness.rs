//! Knowing an error again after it has moved, when nothing may be added to it.

use std::cell::OnceCell;

use crate::error::{Borrowed, briefly};
use crate::foreign::debug::Outline;
use crate::foreign::tonic;
use crate::text::cut;

const MAX_TEXT: usize = 4096;

/// How an error prints. Two errors that print alike can't be told apart.
pub(super) struct Likeness {
    text: String,
    outline: Outline,
}

impl Likeness {
    /// Of two likenesses that fit one error, the more detailed is of the outer wrapper.
    pub(super) fn detail(&self) -> usize {
        self.outline.len()
    }
}

/// An error that is being compared with likenesses. It is printed only as far as that needs.
pub(crate) struct Candidate<'a> {
    error: Borrowed<'a>,
    text: OnceCell<String>,
    outline: OnceCell<Outline>,
}

impl<'a> Candidate<'a> {
    pub(crate) fn new(error: Borrowed<'a>) -> Self {
        Self {
            error,
            text: OnceCell::new(),
            outline: OnceCell::new(),
        }
    }

    /// Whether the error is that one, or a transparent wrapper around it.
    pub(super) fn fits(&self, likeness: &Likeness) -> bool {
        self.text() == likeness.text && self.outline().contains(&likeness.outline)
    }

    pub(super) fn is_exactly(&self, likeness: &Likeness) -> bool {
        self.text() == likeness.text && *self.outline() == likeness.outline
    }

    pub(super) fn into_likeness(self) -> Likeness {
        Likeness {
            text: self.text.into_inner().unwrap_or_else(|| text(self.error)),
            outline: self
                .outline
                .into_inner()
                .unwrap_or_else(|| outline(self.error)),
        }
    }

    /// The outline, if a comparison has needed it.
    pub(crate) fn known_outline(&self) -> Option<&Outline> {
        self.outline.get()
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| text(self.error))
    }

    fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| outline(self.error))
    }
}

fn text(error: Borrowed<'_>) -> String {
    let (mut text, _) = error.text(false);
    text.truncate(cut(&text, MAX_TEXT).len());
    text
}

fn outline(error: Borrowed<'_>) -> Outline {
    // A status in a stream's trailers has only its code and its message left, as its text has.
    if error.link().and_then(tonic::kind).is_some() {
        return Outline::EMPTY;
    }
    briefly(|| Outline::of(&error)).0
}
