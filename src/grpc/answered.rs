//! Getting from a status back to the failure that it came from.

use std::error::Error as _;
use std::fmt;

use tonic::{Code, Status};

use super::status::{Author, made_from};
use crate::error::{Cause, Error, Failure, TextChain};

/// The source of a status that a layer has settled on, for the layers further out.
#[derive(thiserror::Error)]
#[error("answered by a layer")]
pub(super) struct Answered {
    #[source]
    pub(super) error: Error,
    pub(super) code: Code,
    pub(super) author: Author,
    pub(super) is_unknown_method: bool,
}

impl Answered {
    pub(super) fn of(status: &Status) -> Option<&Self> {
        status.source()?.downcast_ref()
    }
}

/// A status has its source's `Debug` in its `Display`, which people log as one line.
impl fmt::Debug for Answered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.clone().into_proxy(None, None).fmt(f)
    }
}

/// The failure behind a status that the service sent. `noted` becomes the source that it lacks.
pub(super) fn failure_behind(status: &Status, noted: Option<Error>) -> (Failure, Author) {
    if let Some(answered) = Answered::of(status) {
        return (Failure::Wrapped(answered.error.clone()), answered.author);
    }
    // A status that was made from an error adds nothing to it.
    if let Some((error, author)) = made_from(status) {
        return (Failure::Wrapped(error.clone()), author);
    }
    let mut status = status.clone();
    let Some(noted) = noted else {
        return (Failure::new(status), Author::Service);
    };
    // As the source, our own error would add a text that the service never had.
    status.set_source(TextChain::boxed(noted.raw_texts().list, None).into());
    let error = Error::unframed(Cause::above(Box::new(status)), Some(noted));
    (Failure::Wrapped(error), Author::Service)
}
