//! Holds a type-erased error, and reaches the errors that anyhow and eyre keep in private wrappers.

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
/// A placeholder with the same methods as `eyre::Report`. No value becomes an `AnyError::Eyre`,
/// because the check for `anyhow::Error` always comes first.
#[cfg(not(feature = "eyre"))]
type Eyre = anyhow::Error;

/// A `BoxError`, an `anyhow::Error` or an `eyre::Report`. A report isn't converted to a `BoxError`,
/// since the conversion would hide the report's top error from a downcast.
#[derive(Debug)]
pub enum AnyError {
    Boxed(BoxError),
    Anyhow(anyhow::Error),
    Eyre(Eyre),
}

#[allow(clippy::match_same_arms, reason = "with `eyre`, the types differ")]
impl AnyError {
    /// Whether `E` is `BoxError`, `anyhow::Error` or `eyre::Report`.
    pub(crate) fn can_hold<E: 'static>() -> bool {
        let all = [
            TypeId::of::<BoxError>(),
            TypeId::of::<anyhow::Error>(),
            TypeId::of::<Eyre>(),
        ];
        all.contains(&TypeId::of::<E>())
    }

    /// Takes the error out of `value`, if `value` is an `Option` of a `BoxError` or of a report.
    pub(crate) fn take(value: &mut dyn Any) -> Option<Self> {
        let boxed = take_as(value).map(Self::Boxed);
        let or_anyhow = boxed.or_else(|| take_as(value).map(Self::Anyhow));
        or_anyhow.or_else(|| take_as(value).map(Self::Eyre))
    }

    /// Undoes [`take`](Self::take). Returns `None` if the error isn't held as an `E`.
    pub(crate) fn into_original<E: 'static>(self) -> Option<E> {
        match self {
            Self::Boxed(error) => take_as(&mut Some(error)),
            Self::Anyhow(report) => take_as(&mut Some(report)),
            Self::Eyre(report) => take_as(&mut Some(report)),
        }
    }

    /// Returns the top error of `value`, if `value` is a `BoxError` or a report.
    pub(crate) fn top_of(value: &dyn Any) -> Option<Link<'_>> {
        if let Some(error) = value.downcast_ref::<BoxError>() {
            return Some(&**error);
        }
        match value.downcast_ref::<anyhow::Error>() {
            Some(report) => Some(&**report),
            None => Some(&**value.downcast_ref::<Eyre>()?),
        }
    }

    /// Downcasts the top error of a `BoxError` or a report to `T`. For any other type, downcasts
    /// `value` itself.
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

    /// Returns the first link of the chain.
    pub(crate) fn top(&self) -> Link<'_> {
        match self {
            Self::Boxed(error) => &**error,
            Self::Anyhow(report) => self.reveal(&**report),
            Self::Eyre(report) => self.reveal(&**report),
        }
    }

    /// Finds a `T` that a report holds as the original error or as a context value. `source()`
    /// never leads to a context value. Returns `None` for a `BoxError`.
    pub(crate) fn part<T: Display + Debug + Send + Sync + 'static>(&self) -> Option<&T> {
        match self {
            Self::Boxed(_) => None,
            Self::Anyhow(report) => report.downcast_ref(),
            Self::Eyre(report) => report.downcast_ref(),
        }
    }

    /// Returns the error inside the box if `link` is the private newtype in which a report keeps a
    /// `BoxError`. Otherwise returns `link`. The newtype would hide the boxed error from a
    /// downcast.
    pub(crate) fn reveal<'a>(&'a self, link: Link<'a>) -> Link<'a> {
        let Some(boxed) = self.part::<BoxError>() else {
            return link;
        };
        // A `BoxError` that was added as context also has the address of a link, but that link's
        // source differs from the box's source.
        let has_no_other_source = || {
            let source = link.source();
            source.is_none() || same(source, boxed.source())
        };
        let is_newtype = std::ptr::addr_eq(link, boxed)
            && contain("a cause's source()", has_no_other_source) == Some(true);
        if is_newtype { &**boxed } else { link }
    }

    /// Returns the backtrace that a panic or an `anyhow::Error` has already captured.
    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        let own = match self {
            Self::Boxed(error) => error.downcast_ref::<Panic>()?.backtrace.as_deref()?,
            Self::Anyhow(report) => report.backtrace(),
            Self::Eyre(_) => return None,
        };
        (own.status() == BacktraceStatus::Captured).then_some(own)
    }
}

/// Whether `link` is the context of a report, or forwards to such a context as a box or a
/// transparent variant does.
///
/// The context's wrapper type is private and generic, so only the `Debug` output identifies the
/// type. If the `Debug` fails or is too long to read, returns `true`, which shows the client less.
pub(crate) fn adds_context(link: Link<'_>) -> bool {
    let Some(debug) = debug::start_of(&link, 64 * 1024).filter(|debug| debug.whole) else {
        return true;
    };
    // The wrapper's first field is `context` in anyhow, and `msg` in eyre.
    let is_start = |words: &[&str]| matches!(words, ["Error", "{", "context:" | "msg:"]);
    let words: Vec<_> = debug.text.split_whitespace().collect();
    words.windows(3).any(is_start)
}
