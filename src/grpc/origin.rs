//! Getting from a status back to the failure that it came from.

use std::error::Error as _;

use tonic::{Code, Status};

use super::status::{Author, made_from};
use crate::error::{Error, Failure};

/// The source of a status that a layer has settled on, for the layers further out.
#[derive(Debug, thiserror::Error)]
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

pub(super) fn trace(status: &Status) -> (Failure, Author) {
    if let Some(answered) = Answered::of(status) {
        return (Failure::Ours(answered.error.clone()), answered.author);
    }
    // A status that was made from an error adds nothing to it.
    match made_from(status) {
        Some((error, author)) => (Failure::Ours(error.clone()), author),
        None => (Failure::new(status.clone()), Author::Service),
    }
}
