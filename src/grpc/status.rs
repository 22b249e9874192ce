//! The status that answers an error.

use std::error::Error as _;
use std::sync::Arc;

use tonic::{Code, Status};

use super::origin;
use crate::catch::contain;
use crate::error::{Error, ErrorId, Link, downcast};
use crate::protocol::Condition;

const BEFORE_ID: &str = " (error id ";

/// A status that is safe to send, with the error as its source.
///
/// If what the error wraps is a `Status`, it is that one. Otherwise it has the error id and no text
/// from the cause. Only a layer logs the failure, and trims the status to fit.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let mut status = of_error(&error);
        status.set_source(Arc::new(error));
        origin::announce(|| status.clone());
        status
    }
}

/// The answer to an error that no hook chose one for.
pub(super) fn of_error(error: &Error) -> Status {
    answer(error, downcast(error.cause().top()))
}

/// The answer to a body's error.
///
/// tonic's and axum's bodies put their own types around an error. tonic's is a `Status` with the
/// error's text, or a copy of an upstream's status from its chain: neither was meant for the client.
pub(super) fn of_body_error(error: &Error) -> Status {
    let mut links = error.chain().enumerate();
    let own = links.find(|&(depth, link)| match downcast::<Status>(link) {
        Some(status) => !is_conversion(status, error.chain().skip(depth + 1)),
        None => !link.is::<axum_core::Error>() && !link.is::<Error>(),
    });
    answer(error, own.and_then(|(_, link)| downcast(link)))
}

fn is_conversion<'a>(status: &Status, mut beneath: impl Iterator<Item = Link<'a>>) -> bool {
    let quotes = |source: Link<'_>| {
        contain("a cause's Display", || {
            source.to_string() == status.message()
        })
        .unwrap_or(true)
    };
    (status.code() == Code::Unknown && status.source().is_some_and(quotes))
        || beneath.any(|link| downcast(link).is_some_and(|other| say_the_same(status, other)))
}

pub(super) fn say_the_same(one: &Status, other: &Status) -> bool {
    one.code() == other.code() && one.message() == other.message()
}

fn answer(error: &Error, deliberate: Option<&Status>) -> Status {
    // An OK status would tell the client that nothing failed.
    if let Some(status) = deliberate.filter(|status| status.code() != Code::Ok) {
        return status.clone();
    }
    let (code, text) = match Condition::of(error) {
        Condition::TimedOut => (Code::DeadlineExceeded, "timed out"),
        Condition::Overloaded => (Code::ResourceExhausted, "overloaded"),
        Condition::Other => (Code::Internal, "internal error"),
    };
    Status::new(code, format!("{text}{BEFORE_ID}{})", error.id()))
}

/// The id in a message that [`answer`] wrote.
pub(super) fn quoted_id(status: &Status) -> Option<ErrorId> {
    let (_, id) = status.message().strip_suffix(')')?.rsplit_once(BEFORE_ID)?;
    ErrorId::parse(id)
}
