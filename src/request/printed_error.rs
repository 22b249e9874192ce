//! Recognises an error by its printed form, since the error may move and can't be given an id.

use std::cell::OnceCell;

use crate::error::{Borrowed, with_short_debug};
use crate::foreign::{DebugShape, tonic};

/// The limit on how much `Display` text is read. A tracked builder's error is printed at each call,
/// so the cost must not grow with the data that the error has collected.
const MAX_TEXT: usize = 512;

/// The `Display` text and the [`DebugShape`] of a borrowed error, each computed on first use.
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

    /// Returns the start of the error's `Display` text.
    pub(super) fn text(&self) -> &str {
        self.text.get_or_init(|| self.error.start_of_text(MAX_TEXT))
    }

    /// Returns the shape of the start of the error's `Debug` output.
    pub(crate) fn shape(&self) -> &DebugShape {
        self.shape
            .get_or_init(|| match self.error.link().and_then(tonic::kind) {
                // Match a gRPC status by text alone. A stream's trailers carry only the code and
                // the message, and the text has both.
                Some(_) => DebugShape::default(),
                None => with_short_debug(|| DebugShape::start_of(&self.error)).0,
            })
    }

    /// Returns the text, and the shape if [`Self::shape`] has been called.
    pub(super) fn into_parts(self) -> (String, Option<DebugShape>) {
        self.text();
        let text = self.text.into_inner().unwrap_or_default();
        (text, self.shape.into_inner())
    }
}
