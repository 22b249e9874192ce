use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::context::Context;
use crate::text::Filter;

/// A place that a failure passed: a wrapper, or a `?` that was noted. It prints as
/// `load at src/users.rs:14:31`.
#[derive(Clone)]
pub struct Frame {
    name: Name,
    location: &'static Location<'static>,
    context: Option<Arc<dyn Context>>,
    /// Unrelated faults may all pass here, as they do through an `into_response`.
    pub(crate) is_shared: bool,
    /// The place is in std, which `.map_err(Into::into)` gives as the caller.
    pub(crate) is_in_std: bool,
}

#[derive(Clone)]
pub(crate) enum Name {
    Static(&'static str),
    Owned(Arc<str>),
    /// The [operation](Context::operation) of the frame's context.
    OfRequest,
}

impl Name {
    /// The name of a frame that no wrapper made.
    pub(crate) const BY_HAND: Self = Self::Static("operation");
}

impl Frame {
    pub(crate) fn new(name: Name, location: &'static Location<'static>) -> Self {
        Self {
            name,
            location,
            context: None,
            is_shared: false,
            is_in_std: is_in_std(location.file()),
        }
    }

    pub(crate) fn with_context(self, context: Option<Arc<dyn Context>>) -> Self {
        Self { context, ..self }
    }

    pub(crate) fn shared(self, is_shared: bool) -> Self {
        Self { is_shared, ..self }
    }

    /// The name of the wrapper, function, variant or module.
    #[must_use]
    pub fn operation(&self) -> &str {
        match &self.name {
            Name::Static(name) => name,
            Name::Owned(name) => name,
            Name::OfRequest => self
                .context()
                .and_then(Context::operation)
                .unwrap_or_default(),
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

/// The start of such a path depends on how Rust was installed.
fn is_in_std(file: &str) -> bool {
    let is_in = |name: &&str| {
        file.replace('\\', "/")
            .contains(&format!("library/{name}/src/"))
    };
    file.contains("library") && ["core", "alloc", "std"].iter().any(is_in)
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
