//! Knowing an error again after it has moved, when nothing may be added to it.

use std::cell::OnceCell;

use crate::error::{Borrowed, briefly};
use crate::foreign::{DebugShape, tonic};

/// A builder is read at each call, so the cost must not grow with what it has collected.
const MAX_TEXT: usize = 512;

/// How an error prints, which is read only when it is asked for.
///
/// Two errors that print alike can't be told apart.
#[derive(Clone)]
pub(crate) struct PrintedError<'a> {
    error: Borrowed<'a>,
    text: OnceCell<String>,
    shape: OnceCell<DebugShape>,
}

impl<'a> PrintedError<'a> {
    pub(crate) fn of(error: Borrowed<'a>) -> Self {
        Self {
            error,
            text: OnceCell::new(),
            shape: OnceCell::new(),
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
    pub(crate) fn shape(&self) -> &DebugShape {
        self.shape
            .get_or_init(|| match self.error.link().and_then(tonic::kind) {
                // A status in a stream's trailers has only its code and its message, as its text has.
                Some(_) => DebugShape::default(),
                None => briefly(|| DebugShape::start_of(&self.error)).0,
            })
    }

    /// The text, and the shape if that has been read.
    pub(super) fn into_parts(self) -> (String, Option<DebugShape>) {
        self.text();
        let text = self.text.into_inner().unwrap_or_default();
        (text, self.shape.into_inner())
    }
}
