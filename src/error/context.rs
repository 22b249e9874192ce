//! The values that a wrapper attaches to a frame, for `Error::context` to return.

use std::any::{Any, TypeId};
use std::sync::Arc;

/// The context of one frame: the user's values and, for a request, what the layer knows of the
/// request. All values share one allocation.
pub trait Context: Send + Sync + 'static {
    /// Returns the value whose type is `wanted`.
    fn get(&self, wanted: TypeId) -> Option<&dyn Any>;

    /// The request's route or gRPC method, which names the frame if the layer has no name.
    fn operation(&self) -> Option<&str> {
        None
    }

    /// The values of the path parameters that are named like secrets, such as `{token}`. `None` if
    /// no route is known.
    fn path_secrets(&self) -> Option<&[String]> {
        None
    }

    /// Whether the failure came in a response of the service, as opposed to an `Err` or a panic.
    fn came_in_response(&self) -> bool {
        false
    }

    /// The HTTP status or gRPC code that the wrapper answered with.
    fn code(&self) -> Option<u16> {
        None
    }
}

/// Context values that are held inline during a call, so that a success allocates nothing.
pub trait Values: Context + Default {
    /// Moves the values to the heap, for a frame to hold. Returns `None` for the empty list, `()`.
    fn share(&mut self) -> Option<Arc<dyn Context>> {
        Some(Arc::new(std::mem::take(self)))
    }
}

impl Context for () {
    fn get(&self, _: TypeId) -> Option<&dyn Any> {
        None
    }
}

impl Values for () {
    fn share(&mut self) -> Option<Arc<dyn Context>> {
        None
    }
}

/// A list of context values, latest first: an `A` and then a `B` make `Value<B, Value<A, ()>>`.
///
/// A value is `None` if the hook that computes the value panicked.
#[derive(Debug)]
pub struct Value<T, Earlier>(pub(crate) Option<T>, pub(crate) Earlier);

impl<T, Earlier: Default> Default for Value<T, Earlier> {
    fn default() -> Self {
        Self(None, Earlier::default())
    }
}

impl<T: Send + Sync + 'static, Earlier: Values> Context for Value<T, Earlier> {
    fn get(&self, wanted: TypeId) -> Option<&dyn Any> {
        match &self.0 {
            Some(value) if wanted == TypeId::of::<T>() => Some(value),
            _ => self.1.get(wanted),
        }
    }
}

impl<T: Send + Sync + 'static, Earlier: Values> Values for Value<T, Earlier> {}
