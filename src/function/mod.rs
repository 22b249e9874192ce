//! Wrappers for plain code. They call back, but don't log: their caller may recover.

#[cfg(feature = "macros")]
mod bounds;
mod future;
#[cfg(feature = "macros")]
pub mod shell;
mod stream;
mod sync;

use std::panic::Location;

use crate::error::{Draft, Error, Frame, Name, Phase};
use crate::guarded::Fault;
use crate::report;

pub use future::{WrapFuture, WrappedFuture};
pub use stream::{WrapStream, WrappedStream};
pub use sync::{wrap, wrap_with};

/// Wraps a failure and calls back.
#[cold]
fn fail(
    fault: Fault,
    name: &'static str,
    location: &'static Location<'static>,
    phase: Phase,
    callback: Option<impl FnOnce(&Error)>,
) -> Error {
    let frame = Frame::new(Name::Static(name), location, None);
    report::notify(Draft::wrap(fault.into_cause(), frame, phase), callback)
}
