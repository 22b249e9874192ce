//! The [`Error`] type: what an error holds, and how an error is searched, copied and printed.
//!
//! Read `node.rs` first, for the data structure, and then `access.rs`, for the public methods.
//! Errors are created elsewhere, by `report::wrap`.
//!
//! - A *wrapper* is a layer, a function under `#[wrap_error]`, or another adapter that wraps
//!   errors.
//! - A *foreign* error is an error of any type but [`Error`].
//! - A *node* is one element of the linked list that makes up an [`Error`].
//! - A *chain* is an error and its sources. Each of these errors is a *link*, from the *top* down
//!   to the *root*.
//! - A *copy* ([`ErrorCopy`]) stands in for an error that can only be borrowed, and has the texts
//!   and the digest of that error's chain.
//! - A *digest* is the hash of a chain's types, and is one input of the [`Fingerprint`].
//! - A *dropped* cause is a copy of a cause that no `source()` leads to: an error that the user's
//!   code discarded, as in `.map_err(|_| ..)`, a helper's error, or a noted error.
//! - A *marked* function has `note = true`, and a *tracked* function has `#[track_from]`.
//! - A *lent* error holds a cause that goes back to the cause's owner after the callback.
//!   Cloning has to respect that, so `Clone` is in `lend.rs`.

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
pub(crate) use inspect::with_short_debug;
pub(crate) use node::MAX_FRAMES;
pub use node::{Error, Result};
pub use phase::Phase;
pub(crate) use place::is_outside_user_code;
#[cfg(feature = "http")]
pub use problem::Problem;
pub(crate) use rebuild::{carries_errors_whole, debug_text, rebuild};
pub(crate) use texts::{FAILED, TextChain, shows};
