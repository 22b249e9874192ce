//! The rules, in the order in which they are tried. `docs/answers.md` has them as a table.

use std::marker::PhantomData;

use super::carrier::is_carrier;
use super::verdict::{Client, Verdict};
use crate::error::Error;
use crate::foreign::{Link, h2, tonic, tower};

impl<'a> Verdict<'a> {
    pub(crate) fn of(error: &'a Error, client: Client) -> Self {
        #[cfg(feature = "tonic")]
        if let Some(status) = super::statuses::meant(error, client) {
            return Self::Status(status);
        }
        Self::beneath_statuses(error, client)
    }

    /// The verdict on an error whose `Status`, if it has one, is only how it was put.
    #[cfg_attr(not(feature = "http"), allow(unused_variables))]
    pub(super) fn beneath_statuses(error: &'a Error, client: Client) -> Self {
        #[cfg(feature = "http")]
        if let Some(problem) = super::problems::meant(error, client) {
            return Self::Problem(problem);
        }
        let condition = error.chain().find_map(|link| {
            let timed_out = tower::is_timeout(link).then_some(Self::TimedOut);
            timed_out.or_else(|| tower::is_shed_load(link).then_some(Self::Overloaded))
        });
        condition.unwrap_or(Self::Internal(PhantomData))
    }
}

/// The number of the status or code, if the link is one that has an answer in it.
pub(crate) fn code_of(link: Link<'_>) -> Option<u16> {
    #[cfg(feature = "http")]
    if let Some(problem) = crate::foreign::downcast::<super::problem::Problem>(link) {
        return Some(problem.status().as_u16());
    }
    tonic::code(link)
}

/// Whether hyper would reset the stream with a reason that the body didn't choose.
///
/// An upstream's `NO_ERROR` would make half a response look whole, and its `REFUSED_STREAM` would
/// make the client send the request again.
pub(crate) fn would_choose_reset(body_error: &Error) -> bool {
    let mut beneath_the_bodys_own = body_error
        .chain()
        .skip_while(|&link| is_carrier(link))
        .skip(1);
    beneath_the_bodys_own.any(h2::has_reason)
}
