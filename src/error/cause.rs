//! Somebody else's error, and the walk along its sources.

use std::backtrace::Backtrace;

use tower::BoxError;

use crate::catch::{Panic, Unwind, contain};
use crate::foreign::{Link, Report, held_by};

/// Room for eight errors per kept frame, and an end to any cycle.
pub(super) const MAX_DEPTH: usize = 512;

/// What an error was made from, with its type erased.
#[derive(Debug)]
pub enum Cause {
    Boxed(BoxError),
    Report(Report),
    Panic(Box<Panic>),
}

impl Cause {
    /// The error itself, as opposed to its sources.
    #[inline]
    pub(crate) fn top(&self) -> Link<'_> {
        match self {
            Self::Boxed(error) => &**error,
            Self::Report(report) => report.top(),
            Self::Panic(panic) => &**panic,
        }
    }

    #[inline]
    pub(crate) fn as_report(&self) -> Option<&Report> {
        match self {
            Self::Report(report) => Some(report),
            _ => None,
        }
    }

    pub(crate) fn is_eyre(&self) -> bool {
        matches!(self, Self::Report(Report::Eyre(_)))
    }

    /// The backtrace that the cause brought along.
    #[inline]
    pub(super) fn backtrace(&self) -> Option<&Backtrace> {
        match self {
            Self::Boxed(_) => None,
            Self::Report(report) => report.backtrace(),
            Self::Panic(panic) => panic.backtrace(),
        }
    }
}

impl From<Unwind> for Cause {
    #[cold]
    fn from(unwind: Unwind) -> Self {
        Self::Panic(Box::new(unwind.into_panic()))
    }
}

/// A `source()` that panicked.
pub(super) struct Broken;

/// The next error in the chain of `report`, if it is in one, including those that `source()` skips.
#[inline(always)]
pub(super) fn beneath<'a>(
    link: Link<'a>,
    report: Option<&'a Report>,
) -> Result<Option<Link<'a>>, Broken> {
    if let Some(held) = held_by(link) {
        return Ok(Some(held));
    }
    let source = contain("a cause's source()", || link.source()).ok_or(Broken)?;
    Ok(source.map(|source| report.map_or(source, |report| report.reveal(source))))
}
