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

/// A message's text, and the id that [`with_id`] put after it.
pub(super) fn split_id(message: &str) -> Option<(&str, ErrorId)> {
    let (text, id) = message.strip_suffix(')')?.rsplit_once(BEFORE_ID)?;
    Some((text, ErrorId::parse(id)?))
}

/// Whose words `status` has, if it says just what `error` would be answered with.
pub(super) fn answers(status: &Status, error: &Error) -> Option<Author> {
    let (expected, author) = for_error(error, false);
    say_the_same(status, &expected).then_some(author)
}

fn author(status: &Status) -> Author {
    let error = status.source().and_then(|source| source.downcast_ref());
    error
        .and_then(|error| answers(status, error))
        .unwrap_or(Author::Service)
}
