//! A foreign error, and the facts that were collected when the error was wrapped.

use std::backtrace::Backtrace;
use std::sync::Arc;

use tower::BoxError;

use super::chain::{Borrowed, Chain, MAX_DEPTH};
#[cfg(feature = "http")]
use super::problem::Problem;
use crate::catch::Panic;
use crate::foreign::{AnyError, Link, downcast};

/// The foreign error that one node of an `Error` wraps.
#[derive(Debug)]
pub struct Cause {
    pub(crate) error: AnyError,
    /// The `Problem` that `or_problem` put on top of `error`, for the client to read.
    pub(crate) answer: Option<BoxError>,
    /// The most links of `error` to walk. After a scan, the count excludes any `Error` in the
    /// chain, and the links beneath that `Error`.
    pub(super) len: usize,
    /// The chain is cyclic or longer than `MAX_DEPTH`, or a link's `source()` panics.
    pub(super) is_broken: bool,
    pub(crate) backtrace: Option<Arc<Backtrace>>,
    /// The panic of an awaited task, rebuilt because a `JoinError` doesn't lend its payload.
    pub(super) task_panic: Option<Box<Panic>>,
    /// The `tracing` spans that were open at the innermost frame.
    pub(crate) spans: Option<Arc<str>>,
    /// The digest of the original error, if this cause is a copy.
    pub(super) digest: Option<u64>,
}

impl Cause {
    pub(crate) fn new(error: AnyError) -> Self {
        Self {
            error,
            answer: None,
            len: MAX_DEPTH,
            is_broken: false,
            backtrace: None,
            task_panic: None,
            spans: None,
            digest: None,
        }
    }

    /// Creates a cause of one link, to go above an existing failure. The sources of `error` aren't
    /// walked, because the failure beneath already has these sources or their originals.
    pub(crate) fn above(error: BoxError) -> Self {
        Self {
            len: 1,
            ..Self::new(AnyError::Boxed(error))
        }
    }

    /// The first link: `answer` if present, or else `error`.
    pub(crate) fn top(&self) -> Link<'_> {
        match &self.answer {
            Some(answer) => &**answer,
            None => self.error.top(),
        }
    }

    /// The chain of `error`, without `answer`.
    pub(crate) fn chain(&self) -> Chain<'_> {
        Chain {
            top: Borrowed::Link(self.error.top()),
            erased: Some(&self.error),
            len: self.len,
            is_broken: self.is_broken,
        }
    }

    /// All links, outermost first: `answer`, `error`, and the sources of `error`.
    pub(crate) fn links(&self) -> impl Iterator<Item = Link<'_>> {
        let answer = self.answer.as_deref().map(|answer| answer as Link<'_>);
        let chain = self.chain().links().filter_map(Borrowed::link);
        answer.into_iter().chain(chain)
    }

    pub(crate) fn is_eyre(&self) -> bool {
        matches!(self.error, AnyError::Eyre(_))
    }

    /// The backtrace that the wrapper captured, or else the error's own backtrace.
    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        self.backtrace.as_deref().or_else(|| self.error.backtrace())
    }

    /// Finds a `T` that no `source()` leads to: the context or the boxed error of an anyhow or eyre
    /// report, or a task's panic.
    pub(super) fn find_outside_chain<T>(&self) -> Option<&T>
    where
        T: std::error::Error + Send + Sync + 'static,
    {
        let in_box = || downcast(&**self.error.part::<BoxError>()?);
        let in_report = self.error.part().or_else(in_box);
        in_report.or_else(|| downcast(self.task_panic.as_deref()?))
    }

    /// The [`Problem`] that was attached to an anyhow or eyre report as context.
    #[cfg(feature = "http")]
    pub(crate) fn problem_in_context(&self) -> Option<&Problem> {
        let problem = self.error.part::<Problem>()?;
        // A report's downcast also finds the root error, which is a link and not a context.
        let is_same = |link| downcast(link).is_some_and(|other| std::ptr::eq(problem, other));
        (!self.links().any(is_same)).then_some(problem)
    }
}
