//! The rules, in the order in which they are tried. `docs/answers.md` has them as a table.

use std::marker::PhantomData;

use super::verdict::{Client, Verdict};
use crate::error::Error;
use crate::foreign::tower;

impl<'a> Verdict<'a> {
    pub(crate) fn of(error: &'a Error, client: Client) -> Self {
        #[cfg(feature = "tonic")]
        if let Some(status) = super::grpc::meant(error, client) {
            return Self::Status(status);
        }
        Self::beneath_statuses(error, client)
    }

    /// The verdict on an error whose `Status`, if it has one, is only how it was put.
    #[cfg_attr(not(feature = "http"), allow(unused_variables))]
    pub(super) fn beneath_statuses(error: &'a Error, client: Client) -> Self {
        #[cfg(feature = "http")]
        if let Some(problem) = super::http::meant(error, client) {
            return Self::Problem(problem);
        }
        let condition = error.links().find_map(|link| {
            let timed_out = tower::is_timeout(link).then_some(Self::TimedOut);
            timed_out.or_else(|| tower::is_shed_load(link).then_some(Self::Overloaded))
        });
        condition.unwrap_or(Self::Internal(PhantomData))
    }
}
