//! Recovers the failure that a `Status` was made from.

use std::error::Error as _;
use std::fmt;

use tonic::{Code, Status};

use super::status::{Author, made_from};
use crate::error::{Cause, Error, Failure, TextChain};

/// The source that a layer attaches to a status after reporting the failure. Outer layers read the
/// source to continue with the same [`Error`].
#[derive(thiserror::Error)]
#[error("answered by a layer")]
pub(super) struct Answered {
    #[source]
    pub(super) error: Error,
    /// The code that the layer sent.
    pub(super) code: Code,
    pub(super) author: Author,
    /// Whether the service lacks the method that the client called.
    pub(super) is_unknown_method: bool,
}

impl Answered {
    /// Returns the source of `status`, if a layer has already answered with that status.
    pub(super) fn of(status: &Status) -> Option<&Self> {
        status.source()?.downcast_ref()
    }
}

/// Prints one line, because the `Display` of a `Status` includes the source's `Debug`, and users
/// log that text.
impl fmt::Debug for Answered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.clone().into_proxy(None, None).fmt(f)
    }
}

/// Returns the failure behind a status that the service sent, and the author of the message.
///
/// `noted` is the request's noted cause, which the caller passes only if `status` has no source.
/// The noted cause then takes the place of the source.
pub(super) fn failure_behind(status: &Status, noted: Option<Error>) -> (Failure, Author) {
    if let Some(answered) = Answered::of(status) {
        return (Failure::Wrapped(answered.error.clone()), answered.author);
    }
    // A status made by `Status::from(error)` adds nothing to the error, so report only the error.
    if let Some((error, author)) = made_from(status) {
        return (Failure::Wrapped(error.clone()), author);
    }
    let mut status = status.clone();
    let Some(noted) = noted else {
        return (Failure::new(status), Author::Service);
    };
    // Attach only the texts. The `Error` itself would add a text that the service never wrote.
    status.set_source(TextChain::boxed(noted.raw_texts().list, None).into());
    let error = Error::unframed(Cause::above(Box::new(status)), Some(noted));
    (Failure::Wrapped(error), Author::Service)
}
