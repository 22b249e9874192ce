//! An error with its type erased, and what anyhow and eyre hide of theirs.

use std::any::{Any, TypeId};
use std::backtrace::{Backtrace, BacktraceStatus};
use std::error::Error as StdError;
use std::fmt::{Debug, Display};

use tower::BoxError;

use super::debug;
use super::link::{Link, same, take_as};
use crate::catch::{Panic, contain};

#[cfg(feature = "eyre")]
type Eyre = eyre::Report;
/// A stand-in with the same methods. No value is taken for one, since anyhow's turn comes first.
#[cfg(not(feature = "eyre"))]
type Eyre = anyhow::Error;

/// A box or a report. A report isn't boxed, since that would hide its top error.
#[derive(Debug)]
pub enum AnyError {
    Boxed(BoxError),
    Anyhow(anyhow::Error),
    Eyre(Eyre),
}

#[allow(clippy::match_same_arms, reason = "with `eyre`, the types differ")]
impl AnyError {
    /// Whether `E` is one of the three types.
    pub(crate) fn is_one<E: 'static>() -> bool {
        let all = [
            TypeId::of::<BoxError>(),
            TypeId::of::<anyhow::Error>(),
            TypeId::of::<Eyre>(),
        ];
        all.contains(&TypeId::of::<E>())
    }

    /// Takes the value out of an `Option` if it is one of the three.
    pub(crate) fn take(value: &mut dyn Any) -> Option<Self> {
        let boxed = take_as(value).map(Self::Boxed);
        let or_anyhow = boxed.or_else(|| take_as(value).map(Self::Anyhow));
        or_anyhow.or_else(|| take_as(value).map(Self::Eyre))
    }

    /// Undoes [`take`](Self::take).
    pub(crate) fn give_back<E: 'static>(self) -> Option<E> {
        match self {
            Self::Boxed(error) => take_as(&mut Some(error)),
            Self::Anyhow(report) => take_as(&mut Some(report)),
            Self::Eyre(report) => take_as(&mut Some(report)),
        }
    }

    /// The top error of a value that is borrowed, if that is one of the three.
    pub(crate) fn top_of(value: &dyn Any) -> Option<Link<'_>> {
        if let Some(error) = value.downcast_ref::<BoxError>() {
            return Some(&**error);
        }
        match value.downcast_ref::<anyhow::Error>() {
            Some(report) => Some(&**report),
            None => Some(&**value.downcast_ref::<Eyre>()?),
        }
    }

    /// The top error of a box or a report if that is a `T`, or else the value itself if that is.
    pub(crate) fn top_mut_of<T: StdError + 'static>(value: &mut dyn Any) -> Option<&mut T> {
        if value.is::<BoxError>() {
            value.downcast_mut::<BoxError>()?.downcast_mut()
        } else if value.is::<anyhow::Error>() {
            (**value.downcast_mut::<anyhow::Error>()?).downcast_mut()
        } else if value.is::<Eyre>() {
            (**value.downcast_mut::<Eyre>()?).downcast_mut()
        } else {
            value.downcast_mut()
        }
    }

    /// The error itself, as opposed to its sources.
    pub(crate) fn top(&self) -> Link<'_> {
        match self {
            Self::Boxed(error) => &**error,
            Self::Anyhow(report) => self.reveal(&**report),
            Self::Eyre(report) => self.reveal(&**report),
        }
    }

    /// A report's error at the bottom, or a context value, which no `source()` leads to.
    pub(crate) fn part<T: Display + Debug + Send + Sync + 'static>(&self) -> Option<&T> {
        match self {
            Self::Boxed(_) => None,
            Self::Anyhow(report) => report.downcast_ref(),
            Self::Eyre(report) => report.downcast_ref(),
        }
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

    /// The backtrace that the error has brought along.
    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        let own = match self {
            Self::Boxed(error) => error.downcast_ref::<Panic>()?.backtrace.as_deref()?,
            Self::Anyhow(report) => report.backtrace(),
            Self::Eyre(_) => return None,
        };
        (own.status() == BacktraceStatus::Captured).then_some(own)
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
    // Its first field is `context` in anyhow, and `msg` in eyre.
    let is_start = |words: &[&str]| matches!(words, ["Error", "{", "context:" | "msg:"]);
    let words: Vec<_> = debug.text.split_whitespace().collect();
    words.windows(3).any(is_start)
}
