//! Walking a chain of causes, including the errors that `source()` skips.

use std::error::Error as StdError;
use std::sync::Arc;
use std::{io, ptr};

use tower::BoxError;

use super::{Cause, Error};
use crate::catch::contain;

/// Room for eight errors per kept frame, and an end to any cycle.
const MAX_DEPTH: usize = 512;

pub(crate) type Link<'a> = &'a (dyn StdError + 'static);

/// The link as a `T`, also when it is a pointer to one.
#[inline]
pub(crate) fn downcast<T: StdError + 'static>(link: Link<'_>) -> Option<&T> {
    exactly(link)
        .or_else(|| exactly::<Box<T>>(link).map(Box::as_ref))
        .or_else(|| exactly::<Arc<T>>(link).map(Arc::as_ref))
}

/// The link as a `T`. Its size rules out most types, without the virtual call of a downcast.
#[inline]
pub(crate) fn exactly<T: StdError + 'static>(link: Link<'_>) -> Option<&T> {
    (size_of_val(link) == size_of::<T>()).then(|| link.downcast_ref())?
}

/// anyhow keeps a `BoxError` in a private newtype, which hides the error in the box. If `link` is
/// that newtype, and so at the address of `boxed`, this gives the hidden error.
pub(super) fn reveal<'a>(link: Link<'a>, boxed: Option<&'a BoxError>) -> Link<'a> {
    match boxed {
        Some(boxed) if ptr::addr_eq(link, boxed) => &**boxed,
        _ => link,
    }
}

pub(crate) struct Chain<'a> {
    link: Link<'a>,
    /// The `BoxError` at the bottom of the `anyhow::Error` that the walk is in.
    boxed: Option<&'a BoxError>,
    depth: usize,
    broken: bool,
}

impl<'a> Chain<'a> {
    pub(crate) fn new(cause: &'a Cause) -> Self {
        Self {
            link: cause.top(),
            boxed: cause.as_anyhow().and_then(anyhow::Error::downcast_ref),
            depth: 0,
            broken: false,
        }
    }

    /// Whether the walk was given up: it went too deep, or a `source()` panicked.
    pub(super) fn is_broken(&self) -> bool {
        self.broken
    }

    fn below(&mut self) -> Option<Link<'a>> {
        let link = self.link;
        if let Some(error) = downcast::<Error>(link) {
            let nested = Self::new(error.cause());
            self.boxed = nested.boxed;
            return Some(nested.link);
        }
        if let Some(error) = exactly::<io::Error>(link) {
            return error.get_ref().map(|payload| payload as Link<'a>);
        }
        if let Some(shared) = exactly::<Arc<dyn StdError + Send + Sync>>(link) {
            return Some(&**shared);
        }
        let source = contain("a cause's source()", || link.source());
        self.broken = source.is_none();
        Some(reveal(source??, self.boxed))
    }
}

impl<'a> Iterator for Chain<'a> {
    type Item = Link<'a>;

    fn next(&mut self) -> Option<Link<'a>> {
        if self.depth == MAX_DEPTH {
            self.broken = true;
            return None;
        }
        if self.depth > 0 {
            self.link = self.below()?;
        }
        self.depth += 1;
        Some(self.link)
    }
}
