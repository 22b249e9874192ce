//! Step two, wrap: the one error that every failure becomes.

mod access;
mod attachment;
mod cause;
mod chain;
mod copy;
mod draft;
mod failure;
mod format;
mod frame;
mod id;
mod marking;
mod marks;
mod phase;
mod record;
mod relay;
mod retold;
mod survey;

pub(crate) use attachment::{Attachment, Value, Values};
pub(crate) use cause::Cause;
pub(crate) use draft::Draft;
pub(crate) use failure::{Failure, IntoFailure};
pub(crate) use format::{Causes, briefly};
pub use frame::Frame;
pub(crate) use frame::Name;
pub use id::ErrorId;
pub(crate) use marks::{Duty, Listener};
pub use phase::Phase;
pub(crate) use record::Root;
pub use record::{Error, Result};
pub(crate) use relay::Relay;
pub(crate) use retold::Retold;
