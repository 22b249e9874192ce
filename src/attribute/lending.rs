//! What can be done with a kept error, by the traits that its type has.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};

use tower::BoxError;

use crate::foreign::Link;

pub(super) struct Lending<E> {
    pub(super) as_debug: Option<fn(&E) -> &dyn Debug>,
    pub(super) as_display: Option<fn(&E) -> &dyn Display>,
    pub(super) boxing: Option<Boxing<E>>,
}

/// How a std error becomes a cause, and comes back.
pub(super) struct Boxing<E> {
    pub(super) as_link: fn(&E) -> Link<'_>,
    pub(super) to_box: fn(E) -> BoxError,
    pub(super) from_box: fn(BoxError) -> Option<E>,
}

impl<E: StdError + Send + Sync + 'static> Lending<E> {
    pub(super) const AS_ERROR: Self = Self {
        boxing: Some(Boxing {
            as_link: |error| error,
            to_box: |error| Box::new(error),
            from_box: |error| error.downcast().ok().map(|error| *error),
        }),
        ..Self::AS_DISPLAY
    };
}

impl<E: Debug + Display> Lending<E> {
    pub(super) const AS_DISPLAY: Self = Self {
        as_display: Some(|error| error),
        ..Self::AS_DEBUG
    };
}

impl<E: Debug> Lending<E> {
    pub(super) const AS_DEBUG: Self = Self {
        as_debug: Some(|error| error),
        ..Self::AS_NOTHING
    };
}

impl<E> Lending<E> {
    pub(super) const AS_NOTHING: Self = Self {
        as_debug: None,
        as_display: None,
        boxing: None,
    };
}
