//! Knowing an error again after it has moved, when nothing may be added to it.

use std::cell::OnceCell;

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
}

impl<'a> Likeness<'a> {
    pub(crate) fn of(error: Borrowed<'a>) -> Self {
        Self {
            error,
            text: OnceCell::new(),
            outline: OnceCell::new(),
        }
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
        self.outline
            .get_or_init(|| match self.error.link().and_then(tonic::kind) {
                // A status in a stream's trailers has only its code and its message, as its text has.
                Some(_) => Outline::default(),
                None => briefly(|| Outline::start_of(&self.error)).0,
            })
    }

    /// The text, and the outline if that has been read.
    pub(super) fn into_parts(self) -> (String, Option<Outline>) {
        self.text();
        let text = self.text.into_inner().unwrap_or_default();
        (text, self.outline.into_inner())
    }
}
