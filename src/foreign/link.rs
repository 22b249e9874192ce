//! Downcasts and compares the errors of a chain, and looks inside the std containers that hide an
//! error.

use std::any::Any;
use std::error::Error as StdError;
use std::sync::Arc;
use std::{io, ptr};

/// One error in a `source()` chain.
pub(crate) type Link<'a> = &'a (dyn StdError + 'static);

/// Downcasts `link` to a `T`, also through a `Box<T>` or an `Arc<T>`.
pub(crate) fn downcast<T: StdError + 'static>(link: Link<'_>) -> Option<&T> {
    link.downcast_ref()
        .or_else(|| link.downcast_ref::<Box<T>>().map(Box::as_ref))
        .or_else(|| link.downcast_ref::<Arc<T>>().map(Arc::as_ref))
}

/// Whether the two links have the same address, or are both `None`.
pub(crate) fn same(one: Option<Link<'_>>, other: Option<Link<'_>>) -> bool {
    let address = |link: Link<'_>| ptr::from_ref(link).cast::<()>();
    one.map(address) == other.map(address)
}

/// Returns the error inside an `io::Error` or an `Arc<dyn Error + Send + Sync>`. The `source()` of
/// either container skips the inner error.
pub(crate) fn inner_error(link: Link<'_>) -> Option<Link<'_>> {
    if let Some(error) = link.downcast_ref::<io::Error>() {
        return Some(error.get_ref()?);
    }
    Some(&**link.downcast_ref::<Arc<dyn StdError + Send + Sync>>()?)
}

/// Takes the `T` out of `value`, if `value` is an `Option<T>`. This moves a generic value to a
/// concrete type, and the comparison of types compiles away.
pub(crate) fn take_as<T: 'static>(value: &mut dyn Any) -> Option<T> {
    value.downcast_mut::<Option<T>>()?.take()
}
