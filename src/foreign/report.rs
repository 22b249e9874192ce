//! What anyhow and eyre have in common.

use std::any::Any;
use std::backtrace::Backtrace;
use std::error::Error as StdError;
use std::fmt::{Debug, Display};

use tower::BoxError;

use super::link::{Link, same, take_as};
use super::{anyhow, debug, eyre};
use crate::catch::contain;

/// An error with its context. It isn't boxed, since that would hide its top error.
#[derive(Debug)]
pub enum Report {
    Anyhow(anyhow::Report),
    Eyre(eyre::Report),
}

macro_rules! either {
    ($value:expr, $report:ident => $body:expr) => {
        match $value {
            Report::Anyhow($report) => $body,
            Report::Eyre($report) => $body,
        }
    };
}

impl Report {
    /// Takes the value out of an `Option` if it is a report.
    pub(crate) fn take(value: &mut dyn Any) -> Option<Self> {
        let anyhow = take_as(value).map(Self::Anyhow);
        anyhow.or_else(|| take_as(value).map(Self::Eyre))
    }

    /// Undoes [`take`](Self::take).
    pub(crate) fn give_back<E: 'static>(self) -> Option<E> {
        either!(self, report => take_as(&mut Some(report)))
    }

    /// The top error of a value that is borrowed, if that is a report.
    pub(crate) fn top_of(value: &dyn Any) -> Option<Link<'_>> {
        match value.downcast_ref::<anyhow::Report>() {
            Some(report) => Some(&**report),
            None => Some(&**value.downcast_ref::<eyre::Report>()?),
        }
    }

    /// The same, if that error is a `T`.
    pub(crate) fn top_mut_of<T: StdError + 'static>(value: &mut dyn Any) -> Option<&mut T> {
        if value.is::<anyhow::Report>() {
            (**value.downcast_mut::<anyhow::Report>()?).downcast_mut()
        } else {
            (**value.downcast_mut::<eyre::Report>()?).downcast_mut()
        }
    }

    pub(crate) fn top(&self) -> Link<'_> {
        self.reveal(either!(self, report => &**report))
    }

    /// The error at the bottom, or a context value, which no `source()` leads to.
    pub(crate) fn part<T: Display + Debug + Send + Sync + 'static>(&self) -> Option<&T> {
        either!(self, report => report.downcast_ref())
    }

    /// A report keeps a `BoxError` in a private newtype, which hides the error in the box. If
    /// `link` is that newtype, this gives the hidden error.
    pub(crate) fn reveal<'a>(&'a self, link: Link<'a>) -> Link<'a> {
        let Some(boxed) = self.part::<BoxError>() else {
            return link;
        };
        // A box that was given as context is at its link's address too, but that has another source.
        let has_no_other_source = || {
            let source = link.source();
            source.is_none() || same(source, boxed.source())
        };
        let is_newtype = std::ptr::addr_eq(link, boxed)
            && contain("a cause's source()", has_no_other_source) == Some(true);
        if is_newtype { &**boxed } else { link }
    }

    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        match self {
            Self::Anyhow(report) => anyhow::backtrace(report),
            Self::Eyre(_) => None,
        }
    }
}

/// Whether the link is a report's context, or stands for one as a box or a transparent variant does.
///
/// The type is private, and generic over the context, so only its `Debug` tells. If that fails, or
/// is too long to read, the answer is the one that hides more.
pub(crate) fn adds_context(link: Link<'_>) -> bool {
    let Some(debug) = debug::start_of(&link, 64 * 1024).filter(|debug| debug.whole) else {
        return true;
    };
    let fields = [anyhow::CONTEXT_FIELD, eyre::CONTEXT_FIELD];
    let words: Vec<_> = debug.text.split_whitespace().collect();
    words
        .windows(3)
        .any(|start| matches!(start, ["Error", "{", field] if fields.contains(field)))
}
