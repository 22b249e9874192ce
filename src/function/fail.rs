use std::panic::Location;

use crate::error::{Error, Frame, Name, Phase};
use crate::report;
use crate::wrap::{Failure, wrap};

/// Wraps a failure and calls back.
#[cold]
pub(super) fn fail(
    failure: Failure,
    name: &'static str,
    location: &'static Location<'static>,
    phase: Phase,
    callback: Option<impl FnOnce(&Error)>,
) -> Error {
    let frame = Frame::new(Name::Static(name), location);
    report::notify(wrap(failure, frame, phase), callback)
}
