//! What can be done with a kept error, by the traits that its type has.

use std::any::Any;
use std::error::Error as StdError;
use std::fmt::{Debug, Display};

use tower::BoxError;

use crate::error::Borrowed;
use crate::foreign::{Link, Report};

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
        ..Self::AS_DEBUG_AND_DISPLAY
    };
}

impl<E: Debug + Display> Lending<E> {
    pub(super) const AS_DEBUG_AND_DISPLAY: Self = Self {
        as_display: Some(|error| error),
        ..Self::AS_DEBUG
    };
}

impl<E: Display> Lending<E> {
    pub(super) const AS_DISPLAY: Self = Self {
        as_display: Some(|error| error),
        ..Self::AS_NOTHING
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

impl<E: 'static> Lending<E> {
    /// The most that can be seen of the error, unless it prints nothing.
    pub(super) fn borrow<'a>(&self, error: &'a E) -> Option<Borrowed<'a>> {
        let link = self.boxing.as_ref().map(|boxing| (boxing.as_link)(error));
        let in_box = || Some(&**(error as &dyn Any).downcast_ref::<BoxError>()? as Link<'a>);
        if let Some(link) = link.or_else(|| Report::top_of(error)).or_else(in_box) {
            return Some(Borrowed::Link(link));
        }
        let display = self.as_display.map(|as_display| as_display(error));
        let debug = self.as_debug.map(|as_debug| as_debug(error));
        (display.is_some() || debug.is_some()).then_some(Borrowed::Printable(display, debug))
    }
}
