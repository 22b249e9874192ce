//! Builds the default `Status` for an [`Error`], and recognises a status that was built that way.

use std::error::Error as _;

use tonic::{Code, Status};

use crate::classify::{Client, Verdict};
use crate::error::{Error, ErrorId, Phase};
use crate::foreign::tonic::same_code_and_message;

const BEFORE_ID: &str = " (error id ";

/// Who wrote a status's message. Only a message from the service is ever masked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Author {
    /// This crate, a `Problem` or a `classify` hook. All three write for the client.
    Layer,
    /// The service, or an upstream whose status the service passed on.
    Service,
}

/// Returns the default status for `error`, which applies if no `classify` hook chooses a status.
/// `Phase::Stream` means that the error came from a response body.
pub(super) fn for_error(error: &Error, phase: Phase) -> (Status, Author) {
    let in_body = phase == Phase::Stream;
    let status = match Verdict::of(error, Client::Grpc { in_body }) {
        Verdict::Status(status) => return (status.clone(), author(status)),
        #[cfg(feature = "http")]
        Verdict::Problem(problem) => {
            let (code, text, metadata) = super::problem::translate(&problem);
            Status::with_metadata(code, with_id(text, error.id()), metadata)
        }
        Verdict::TimedOut => generic(Code::DeadlineExceeded, error.id()),
        Verdict::Overloaded => generic(Code::ResourceExhausted, error.id()),
        Verdict::Internal(_) => generic(Code::Internal, error.id()),
    };
    (status, Author::Layer)
}

/// Returns a status that reveals only `code` and `id`, with a message such as
/// `timed out (error id 5d6321032aad2645)`.
pub(super) fn generic(code: Code, id: ErrorId) -> Status {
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

/// Parses the id that [`with_id`] puts at the end of a message.
pub(super) fn quoted_id(message: &str) -> Option<ErrorId> {
    let (_, id) = message.strip_suffix(')')?.rsplit_once(BEFORE_ID)?;
    ErrorId::parse(id)
}

/// Returns the author of `status`, if the code and the message equal the default answer to `error`.
pub(super) fn author_if_matches(status: &Status, error: &Error) -> Option<Author> {
    let (expected, author) = for_error(error, Phase::Call);
    same_code_and_message(status, &expected).then_some(author)
}

/// Returns the [`Error`] that `status` was converted from, and the author of the message. Returns
/// `None` for a hand-written status that differs from the default answer to its source.
pub(super) fn made_from(status: &Status) -> Option<(&Error, Author)> {
    let error = status.source()?.downcast_ref()?;
    Some((error, author_if_matches(status, error)?))
}

fn author(status: &Status) -> Author {
    made_from(status).map_or(Author::Service, |(_, author)| author)
}
