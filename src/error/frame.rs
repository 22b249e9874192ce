use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::Attachment;
use crate::text::Line;

const MAX_FRAMES: usize = 64;

/// A wrapper that a failure passed. It prints as `load at src/users.rs:14:31`.
#[derive(Clone)]
pub struct Frame {
    name: Name,
    location: &'static Location<'static>,
    attachment: Option<Arc<dyn Attachment>>,
}

#[derive(Clone)]
pub(crate) enum Name {
    Static(&'static str),
    Shared(Arc<str>),
    /// The attachment makes it, when somebody asks.
    #[cfg(feature = "_protocol")]
    Attached,
}

impl Frame {
    pub(crate) fn new(
        name: Name,
        location: &'static Location<'static>,
        attachment: Option<Arc<dyn Attachment>>,
    ) -> Self {
        Self {
            name,
            location,
            attachment,
        }
    }

    /// The wrapper's name.
    #[must_use]
    pub fn operation(&self) -> &str {
        match &self.name {
            Name::Static(name) => name,
            Name::Shared(name) => name,
            #[cfg(feature = "_protocol")]
            Name::Attached => self.attachment().map_or("", Attachment::operation),
        }
    }

    /// The `?` that failed, or else the place where the wrapper was made.
    #[must_use]
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }

    pub(super) fn attachment(&self) -> Option<&dyn Attachment> {
        self.attachment.as_deref()
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", Line::of(self.operation()), self.location)
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame")
            .field("operation", &self.operation())
            .field("location", &self.location)
            .finish_non_exhaustive()
    }
}

/// The frames of a failure. The outermost stands apart, so a single frame needs no allocation.
#[derive(Clone)]
pub(super) struct Trace {
    inner: Vec<Frame>,
    /// How many frames between the inner ones and the outermost were not kept.
    pub(super) omitted: usize,
    outermost: Frame,
}

impl Trace {
    pub(super) fn new(frame: Frame) -> Self {
        Self {
            inner: Vec::new(),
            omitted: 0,
            outermost: frame,
        }
    }

    pub(super) fn push(&mut self, frame: Frame) {
        let previous = std::mem::replace(&mut self.outermost, frame);
        if self.is_full() {
            self.omitted = self.omitted.saturating_add(1);
        } else {
            self.inner.push(previous);
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.inner.len() + 1 == MAX_FRAMES
    }

    pub(super) fn outermost(&self) -> &Frame {
        &self.outermost
    }

    pub(super) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = &Frame> + ExactSizeIterator + Clone {
        // A range, because `Iterator::chain` doesn't know its length.
        let len = self.inner.len() + 1;
        (0..len).map(|index| self.inner.get(index).unwrap_or(&self.outermost))
    }
}
