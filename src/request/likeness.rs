//! Knowing an error again after it has moved, when nothing may be added to it.

use std::cell::OnceCell;

use crate::error::{Borrowed, briefly};
use crate::foreign::debug::{self, Part};
use crate::foreign::tonic;
use crate::text::cut;

const MAX_TEXT: usize = 4096;

/// How an error prints. Two errors that print alike can't be told apart.
pub(super) struct Likeness {
    text: String,
    /// The parts of its `Debug`, with a newline on both sides of each.
    outline: Vec<u8>,
}

impl Likeness {
    /// Of two likenesses that fit one error, the more detailed is of the outer wrapper.
    pub(super) fn detail(&self) -> usize {
        self.outline.len()
    }
}

/// An error that is being compared with likenesses. Its `Debug` is read only if a text fits.
pub(super) struct Candidate<'a> {
    error: Borrowed<'a>,
    text: String,
    outline: OnceCell<Vec<u8>>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(error: Borrowed<'a>) -> Self {
        let (mut text, _) = error.text(false);
        text.truncate(cut(&text, MAX_TEXT).len());
        Self {
            error,
            text,
            outline: OnceCell::new(),
        }
    }

    /// Whether the error is that one, or a transparent wrapper around it.
    pub(super) fn fits(&self, likeness: &Likeness) -> bool {
        let parts = || self.outline().windows(likeness.outline.len());
        self.text == likeness.text && parts().any(|part| part == likeness.outline)
    }

    pub(super) fn is_exactly(&self, likeness: &Likeness) -> bool {
        self.text == likeness.text && self.outline() == likeness.outline
    }

    pub(super) fn into_likeness(self) -> Likeness {
        Likeness {
            outline: self
                .outline
                .into_inner()
                .unwrap_or_else(|| outline(self.error)),
            text: self.text,
        }
    }

    fn outline(&self) -> &[u8] {
        self.outline.get_or_init(|| outline(self.error))
    }
}

fn outline(error: Borrowed<'_>) -> Vec<u8> {
    let mut outline = Vec::with_capacity(128);
    outline.push(b'\n');
    // A status in a stream's trailers has only its code and its message left, as its text has.
    if error.link().and_then(tonic::kind).is_none() {
        briefly(|| {
            debug::walk(&error, |(Part::Name(part) | Part::Data(part))| {
                outline.extend_from_slice(part);
                outline.push(b'\n');
            });
        });
    }
    outline
}
