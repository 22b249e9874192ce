//! The places in the code that a failure passed.

use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::context::Context;
use super::place::{is_fetched, is_in_std};
use crate::text::Filter;

/// A place that a failure passed: a wrapper, or a recorded `?`. A frame prints as
/// `load at src/users.rs:14:31`.
#[derive(Clone)]
pub struct Frame {
    name: Name,
    location: &'static Location<'static>,
    context: Option<Arc<dyn Context>>,
    pub(crate) kind: Kind,
}

/// How specific a frame's line is to one fault.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The failure started at this line, or passed a `?` at this line.
    Own,
    /// The caller of a `From` impl for `Error`. Counts as `Own`, unless the line is in a
    /// dependency.
    Conversion,
    /// A call of `Error::new`. The call may be in one handler, or in a function that all faults of
    /// a service pass.
    ByHand,
    /// A line that unrelated faults all pass, such as a layer or an `into_response`.
    Shared,
    /// A line in std, which is the caller that `.map_err(Into::into)` records.
    InStd,
}

/// Where a frame's operation comes from.
#[derive(Clone)]
pub(crate) enum Name {
    Static(&'static str),
    Owned(Arc<str>),
    /// The [operation](Context::operation) of the frame's context.
    OfRequest,
}

impl Name {
    /// The name of a frame that has no wrapper to name it, such as the frame of `Error::new`.
    pub(crate) const BY_HAND: Self = Self::Static("operation");
}

impl Frame {
    /// Creates a frame of [`Kind::Own`].
    pub(crate) fn new(name: &'static str, location: &'static Location<'static>) -> Self {
        Self::of_kind(Kind::Own, Name::Static(name), location)
    }

    /// Creates a frame. A location in std turns any kind but [`Kind::Shared`] into [`Kind::InStd`].
    pub(crate) fn of_kind(kind: Kind, name: Name, location: &'static Location<'static>) -> Self {
        let is_in_std = kind != Kind::Shared && is_in_std(location.file());
        Self {
            name,
            location,
            context: None,
            kind: if is_in_std { Kind::InStd } else { kind },
        }
    }

    pub(crate) fn with_context(self, context: Option<Arc<dyn Context>>) -> Self {
        Self { context, ..self }
    }

    /// Whether the frame is in std, or is a conversion that a dependency called. The `outermost`
    /// frame is assumed to be in the user's package.
    pub(super) fn is_outside_user_code(&self, outermost: &Self) -> bool {
        let (file, user_file) = (self.location.file(), outermost.location.file());
        self.kind == Kind::InStd || (self.kind == Kind::Conversion && is_fetched(file, user_file))
    }

    /// The name of the wrapper, function, variant or module.
    #[must_use]
    pub fn operation(&self) -> &str {
        match &self.name {
            Name::Static(name) => name,
            Name::Owned(name) => name,
            Name::OfRequest => self.context().and_then(Context::operation).unwrap_or(""),
        }
    }

    /// The `?` that failed, or else the place where the wrapper was made.
    #[must_use]
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }

    pub(super) fn context(&self) -> Option<&dyn Context> {
        self.context.as_deref()
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = Filter::Caller.clean(self.operation());
        write!(f, "{name} at {}", self.location)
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
