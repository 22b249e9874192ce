//! Wraps the failures of plain code, outside a tower service: closures, futures, streams and
//! `Result`s.
//!
//! Each wrapper turns a failure into an [`Error`](crate::Error) with a frame at the caller's line.
//! The `_with` variants also call a callback. No wrapper logs, because the caller may still
//! recover. Read `sync.rs` first: `future.rs` and `stream.rs` repeat the same steps around a poll.

mod future;
mod result;
mod stream;
mod sync;

pub use future::{WrapFuture, WrappedFuture};
pub use result::WrapResult;
pub use stream::{WrapStream, WrappedStream};
pub use sync::{wrap, wrap_with};
