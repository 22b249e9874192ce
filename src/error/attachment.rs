use std::any::{Any, TypeId};
use std::sync::Arc;

/// The context values of one wrapper, kept in one allocation however many there are.
pub trait Attachment: Send + Sync + 'static {
    /// The value of the given type.
    fn get(&self, wanted: TypeId) -> Option<&dyn Any>;

    /// The name that the values give to an unnamed wrapper.
    #[cfg(feature = "_protocol")]
    #[allow(clippy::unnecessary_literal_bound)]
    fn operation(&self) -> &str {
        ""
    }

    /// Moves the values to the heap, if there can be any.
    fn share(self) -> Option<Arc<dyn Attachment>>
    where
        Self: Sized,
    {
        Some(Arc::new(self))
    }
}

impl Attachment for () {
    fn get(&self, _: TypeId) -> Option<&dyn Any> {
        None
    }

    #[inline]
    fn share(self) -> Option<Arc<dyn Attachment>> {
        None
    }
}

/// A value, absent if the hook that makes it panicked, in front of the earlier ones.
#[derive(Debug)]
pub struct Value<T, Earlier>(pub(crate) Option<T>, pub(crate) Earlier);

impl<T: Send + Sync + 'static, Earlier: Attachment> Attachment for Value<T, Earlier> {
    fn get(&self, wanted: TypeId) -> Option<&dyn Any> {
        match &self.0 {
            Some(value) if wanted == TypeId::of::<T>() => Some(value),
            _ => self.1.get(wanted),
        }
    }
}
