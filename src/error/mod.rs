//! What an error is: its id, its causes and its frames, and how it prints.
//!
//! `wrap` makes errors, and `history` holds what layers have done about one.

mod access;
mod cause;
mod chain;
mod context;
mod copy;
mod copying;
mod digest;
mod earlier;
mod failure;
mod fingerprint;
mod format;
mod frame;
mod hash;
mod history;
mod id;
mod inspect;
mod lend;
mod node;
mod phase;
mod place;
#[cfg(feature = "http")]
mod problem;
mod rebuild;
mod scan;
mod texts;

pub(crate) use cause::Cause;
pub(crate) use chain::{Borrowed, Chain};
pub(crate) use context::{Context, Value, Values};
pub(crate) use copy::ErrorCopy;
pub(crate) use earlier::{EarlierFailure, Relation};
pub(crate) use failure::{Failure, IntoFailure};
pub use fingerprint::Fingerprint;
pub(crate) use format::Message;
pub use frame::Frame;
pub(crate) use frame::{Kind, Name};
pub use history::Blame;
pub(crate) use history::{LayerId, Task};
pub use id::ErrorId;
pub(crate) use inspect::briefly;
pub(crate) use node::MAX_FRAMES;
pub use node::{Error, Result};
pub use phase::Phase;
pub(crate) use place::is_foreign;
#[cfg(feature = "http")]
pub use problem::Problem;
pub(crate) use rebuild::{carries_errors_whole, debug_text, rebuild};
pub(crate) use texts::{FAILED, TextChain, shows};
