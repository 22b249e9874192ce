use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::attachment::Attachment;
use crate::text::Filter;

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
    /// With `None` the attachment makes it, when somebody asks. A `String` keeps this two words wide.
    Made(Option<Arc<String>>),
}

impl Name {
    /// The name of a frame that no wrapper made.
    pub(crate) const BY_HAND: Self = Self::Static("operation");
}

impl Frame {
    #[inline]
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
            Name::Made(Some(name)) => name,
            Name::Made(None) => self
                .attachment()
                .and_then(Attachment::operation)
                .unwrap_or_default(),
        }
    }

    /// The `?` that failed, or else the place where the wrapper was made.
    #[must_use]
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }

    pub(crate) fn attachment(&self) -> Option<&dyn Attachment> {
        self.attachment.as_deref()
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} at {}",
            Filter::Caller.line(self.operation()),
            self.location
        )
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

/// The frames of a failure, as a list from the outermost in.
///
/// A single frame needs no allocation, and a copy shares all but the outermost.
#[derive(Clone)]
pub(super) struct Trace {
    outermost: Frame,
    inner: Option<Arc<Trace>>,
    /// How many frames there were, of which those just inside the outermost may not be kept.
    passed: usize,
}

impl Trace {
    #[inline]
    pub(super) fn new(frame: Frame) -> Self {
        Self {
            outermost: frame,
            inner: None,
            passed: 1,
        }
    }

    pub(super) fn push(&mut self, frame: Frame) {
        let passed = self.passed.saturating_add(1);
        if self.is_full() {
            self.outermost = frame;
        } else {
            let inner = std::mem::replace(self, Self::new(frame));
            self.inner = Some(Arc::new(inner));
        }
        self.passed = passed;
    }

    pub(super) fn replace_outermost(&mut self, frame: Frame) {
        self.outermost = frame;
    }

    pub(super) fn passed(&self) -> usize {
        self.passed
    }

    pub(super) fn is_full(&self) -> bool {
        self.passed >= MAX_FRAMES
    }

    pub(super) fn omitted(&self) -> usize {
        self.passed.saturating_sub(MAX_FRAMES)
    }

    pub(super) fn outermost(&self) -> &Frame {
        &self.outermost
    }

    pub(super) fn innermost(&self) -> &Frame {
        self.inner
            .as_deref()
            .map_or(&self.outermost, Self::innermost)
    }

    /// The frames that are kept, innermost first.
    pub(super) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = &Frame> + ExactSizeIterator + Clone {
        (0..self.passed.min(MAX_FRAMES)).rev().map(move |depth| {
            let trace = (0..depth).fold(self, |trace, _| trace.inner.as_deref().unwrap_or(trace));
            &trace.outermost
        })
    }
}
