use std::panic::Location;

use tonic::Status;

use super::{status, trail};
use crate::error::Error;

/// A status that is safe to send, with the error as its source.
///
/// It is what the [table of answers](crate::http#answers) gives: the `Status` or the `Problem` that
/// the error wraps, or else a code with the error id and no text from the cause. Only a layer logs
/// the failure, and trims the status to fit.
impl From<Error> for Status {
    #[track_caller]
    fn from(mut error: Error) -> Self {
        // Only a `#[track_caller]` function gives both calls one place, which is that of a `?`.
        if let Some(frame) = error.newest_frame_mut() {
            frame.is_shared &= frame.location() != Location::caller();
        }
        let (mut status, _) = status::for_error(&error, false);
        status.set_source(trail::follow(error));
        status
    }
}
