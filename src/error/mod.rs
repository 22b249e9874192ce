//! What an error is: its id, its causes and its frames, and how it prints.
//!
//! `wrap` makes errors, and `history` holds what layers have done about one.

mod access;
mod cause;
mod chain;
mod context;
mod copy;
mod digest;
mod earlier;
mod fingerprint;
mod format;
mod frame;
mod hash;
mod id;
mod inspect;
mod node;
mod phase;
mod place;
mod texts;

pub(crate) use cause::Cause;
pub(crate) use chain::{Borrowed, Chain};
pub(crate) use context::{Context, Value, Values};
pub(crate) use copy::Copied;
pub(crate) use earlier::{EarlierFailure, Relation};
pub use fingerprint::Fingerprint;
pub(crate) use format::Message;
pub use frame::Frame;
pub(crate) use frame::{Kind, Name};
pub use id::ErrorId;
pub(crate) use inspect::briefly;
pub(crate) use node::MAX_FRAMES;
pub use node::{Error, Result};
pub use phase::Phase;
pub(crate) use place::is_foreign;
pub(crate) use texts::{FAILED, TextChain, shows};
