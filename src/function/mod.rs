//! Wrappers for plain code. They call back, but don't log: their caller may recover.

mod future;
mod result;
mod stream;
mod sync;

pub use future::{WrapFuture, WrappedFuture};
pub use result::WrapResult;
pub use stream::{WrapStream, WrappedStream};
pub use sync::{wrap, wrap_with};
