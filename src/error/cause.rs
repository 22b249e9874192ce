//! Somebody else's error, and what was learnt of it when it was wrapped.

use std::backtrace::Backtrace;
use std::sync::Arc;

use tower::BoxError;

use super::chain::{Borrowed, Chain, MAX_DEPTH};
#[cfg(feature = "http")]
use super::problem::Problem;
use crate::catch::Panic;
use crate::foreign::{AnyError, Link, downcast};

/// What a wrapper wrapped.
#[derive(Debug)]
pub struct Cause {
    pub(crate) error: AnyError,
    /// What `or_problem` put on top of the error.
    pub(crate) answer: Option<BoxError>,
    /// How many of the error's links are its own, and not those of an error of ours inside it.
    pub(super) len: usize,
    /// The chain is cyclic, or a `source()` in it panics.
    pub(super) is_broken: bool,
    pub(crate) backtrace: Option<Arc<Backtrace>>,
    /// The panic of an awaited task, which its `JoinError` won't lend.
    pub(super) task_panic: Option<Box<Panic>>,
    /// The `tracing` spans that were open at the innermost frame.
    pub(crate) spans: Option<Arc<str>>,
    /// For a copy, what the original's types add to the fingerprint.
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

    /// An error whose sources are those of the failure beneath it, or copies of them.
    pub(crate) fn above(error: BoxError) -> Self {
        Self {
            len: 1,
            ..Self::new(AnyError::Boxed(error))
        }
    }

    /// The answer if there is one, or else the error.
    pub(crate) fn top(&self) -> Link<'_> {
        match &self.answer {
            Some(answer) => &**answer,
            None => self.error.top(),
        }
    }

    /// The error and its sources.
    pub(crate) fn chain(&self) -> Chain<'_> {
        Chain {
            top: Borrowed::Link(self.error.top()),
            erased: Some(&self.error),
            len: self.len,
            is_broken: self.is_broken,
        }
    }

    /// The answer, the error and its sources.
    pub(crate) fn links(&self) -> impl Iterator<Item = Link<'_>> {
        let answer = self.answer.as_deref().map(|answer| answer as Link<'_>);
        let chain = self.chain().links().filter_map(Borrowed::link);
        answer.into_iter().chain(chain)
    }

    pub(crate) fn is_eyre(&self) -> bool {
        matches!(self.error, AnyError::Eyre(_))
    }

    /// The backtrace that was taken for the error, or that it brought along.
    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        self.backtrace.as_deref().or_else(|| self.error.backtrace())
    }

    /// A `T` that no `source()` leads to: a report's context or boxed error, or a task's panic.
    pub(super) fn find_beside_the_chain<T>(&self) -> Option<&T>
    where
        T: std::error::Error + Send + Sync + 'static,
    {
        let in_box = || downcast(&**self.error.part::<BoxError>()?);
        let in_report = self.error.part().or_else(in_box);
        in_report.or_else(|| downcast(self.task_panic.as_deref()?))
    }

    /// The problem that was given to anyhow or eyre as context.
    #[cfg(feature = "http")]
    pub(crate) fn problem_in_context(&self) -> Option<&Problem> {
        let problem = self.error.part::<Problem>()?;
        // A report also finds the error at its bottom, which is a source and not a context.
        let is_it = |link| downcast(link).is_some_and(|other| std::ptr::eq(problem, other));
        (!self.links().any(is_it)).then_some(problem)
    }
}
