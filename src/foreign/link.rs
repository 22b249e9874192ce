//! One error in a chain, and the containers of std that hide one.

use std::any::Any;
use std::error::Error as StdError;
use std::sync::Arc;
use std::{io, ptr};

pub(crate) type Link<'a> = &'a (dyn StdError + 'static);

/// The link as a `T`, also when it is a pointer to one.
pub(crate) fn downcast<T: StdError + 'static>(link: Link<'_>) -> Option<&T> {
    link.downcast_ref()
        .or_else(|| link.downcast_ref::<Box<T>>().map(Box::as_ref))
        .or_else(|| link.downcast_ref::<Arc<T>>().map(Arc::as_ref))
}

/// Whether both are at one address, or both are absent.
pub(crate) fn same(one: Option<Link<'_>>, other: Option<Link<'_>>) -> bool {
    let address = |link: Link<'_>| ptr::from_ref(link).cast::<()>();
    one.map(address) == other.map(address)
}

/// The error in an `io::Error` or a shared `dyn Error`, whose `source()` skips it.
pub(crate) fn held_by(link: Link<'_>) -> Option<Link<'_>> {
    if let Some(error) = link.downcast_ref::<io::Error>() {
        return Some(error.get_ref()?);
    }
    Some(&**link.downcast_ref::<Arc<dyn StdError + Send + Sync>>()?)
}

/// Takes the value out of an `Option` if it is a `T`. The comparison of types compiles away.
pub(crate) fn take_as<T: 'static>(value: &mut dyn Any) -> Option<T> {
    value.downcast_mut::<Option<T>>()?.take()
}
