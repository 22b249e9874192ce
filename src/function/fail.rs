use std::panic::Location;

use crate::error::{Draft, Error, Failure, Frame, Name, Phase};
use crate::report;

/// Wraps a failure and calls back.
#[cold]
pub(super) fn fail(
    failure: Failure,
    name: &'static str,
    location: &'static Location<'static>,
    phase: Phase,
    callback: Option<impl FnOnce(&Error)>,
) -> Error {
    let frame = Frame::new(Name::Static(name), location, None);
    report::notify(Draft::wrap(failure, frame, phase), callback)
}
