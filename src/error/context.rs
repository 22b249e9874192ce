use std::any::{Any, TypeId};
use std::sync::Arc;

/// The context values of one wrapper, kept in one allocation however many there are.
pub trait Context: Send + Sync + 'static {
    /// The value of the given type.
    fn get(&self, wanted: TypeId) -> Option<&dyn Any>;

    /// The route or the method, which is the name of a request's frame if its layer has none.
    fn operation(&self) -> Option<&str> {
        None
    }

    /// The values of the path's parameters that have a secret's name. `None` if no route is known.
    fn path_secrets(&self) -> Option<&[String]> {
        None
    }

    /// Whether the failure came in a response that the service made.
    fn came_in_response(&self) -> bool {
        false
    }

    /// The number of the status or code that the wrapper answered with.
    fn code(&self) -> Option<u16> {
        None
    }
}

/// Context values while a call is under way, when they need no allocation.
pub trait Values: Context + Default {
    /// Moves the values to the heap, if there can be any.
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

/// A value, absent if the hook that makes it panicked, in front of the earlier ones.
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
