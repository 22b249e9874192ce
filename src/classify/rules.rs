//! The rules that choose a [`Verdict`], in order of precedence. `docs/answers.md` has the same
//! rules as a table.

use std::marker::PhantomData;

use super::verdict::{Client, Verdict};
use crate::error::Error;
use crate::foreign::tower;

impl<'a> Verdict<'a> {
    /// Returns the first verdict that applies: an intended `Status`, an intended `Problem`, a
    /// timeout or shed load among the causes, or else an internal error.
    pub(crate) fn of(error: &'a Error, client: Client) -> Self {
        #[cfg(feature = "tonic")]
        if let Some(status) = super::grpc::intended_status(error, client) {
            return Self::Status(status);
        }
        Self::ignoring_status(error, client)
    }

    /// Like [`Self::of`], but skips the rule for a `Status`, and so classifies the failure that the
    /// status stands for.
    #[cfg_attr(not(feature = "http"), allow(unused_variables))]
    pub(super) fn ignoring_status(error: &'a Error, client: Client) -> Self {
        #[cfg(feature = "http")]
        if let Some(problem) = super::http::intended_problem(error, client) {
            return Self::Problem(problem);
        }
        let condition = error.links().find_map(|link| {
            let timed_out = tower::is_timeout(link).then_some(Self::TimedOut);
            timed_out.or_else(|| tower::is_shed_load(link).then_some(Self::Overloaded))
        });
        condition.unwrap_or(Self::Internal(PhantomData))
    }
}
