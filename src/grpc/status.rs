//! A verdict as a status.

use std::error::Error as _;

use tonic::{Code, Status};

use crate::classify::{Client, Verdict};
use crate::error::{Error, ErrorId};
use crate::foreign::tonic::say_the_same;

const BEFORE_ID: &str = " (error id ";

/// Whose words a status has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Author {
    /// Ours, a problem's or a `classify` hook's, which are all meant for the client.
    Layer,
    /// The service's, or those of an upstream that it passed on.
    Service,
}

/// The answer to an error that no hook chose one for.
pub(super) fn for_error(error: &Error, in_body: bool) -> (Status, Author) {
    let status = match Verdict::of(error, Client::Grpc { in_body }) {
        Verdict::Status(status) => return (status.clone(), author(status)),
        #[cfg(feature = "http")]
        Verdict::Problem(problem) => {
            let (code, text, metadata) = super::problem::translate(&problem);
            Status::with_metadata(code, with_id(text, error.id()), metadata)
        }
        Verdict::TimedOut => bare(Code::DeadlineExceeded, error.id()),
        Verdict::Overloaded => bare(Code::ResourceExhausted, error.id()),
        Verdict::Internal(_) => bare(Code::Internal, error.id()),
    };
    (status, Author::Layer)
}

/// A status that tells nothing but its code and the id.
pub(super) fn bare(code: Code, id: ErrorId) -> Status {
    let text = match code {
        Code::DeadlineExceeded => "timed out",
        Code::ResourceExhausted => "overloaded",
        Code::Unavailable => "unavailable",
        Code::Unimplemented => "not implemented",
        _ => "internal error",
    };
    Status::new(code, with_id(text, id))
}

fn with_id(text: &str, id: ErrorId) -> String {
    [text, BEFORE_ID, id.hex().as_str(), ")"].concat()
}

/// The id that [`with_id`] put in a message.
pub(super) fn quoted_id(message: &str) -> Option<ErrorId> {
    let (_, id) = message.strip_suffix(')')?.rsplit_once(BEFORE_ID)?;
    ErrorId::parse(id)
}

/// Whose words `status` has, if it says just what `error` would be answered with.
pub(super) fn answers(status: &Status, error: &Error) -> Option<Author> {
    let (expected, author) = for_error(error, false);
    say_the_same(status, &expected).then_some(author)
}

/// The error that `status` was made from, unless the status was written by hand.
pub(super) fn made_from(status: &Status) -> Option<(&Error, Author)> {
    let error = status.source()?.downcast_ref()?;
    Some((error, answers(status, error)?))
}

fn author(status: &Status) -> Author {
    made_from(status).map_or(Author::Service, |(_, author)| author)
}
