//! One error in a chain, and the containers of std that hide one.

use std::any::Any;
use std::error::Error as StdError;
use std::sync::Arc;
use std::{io, ptr};

use crate::catch::contain;
use crate::text::Printed;

pub(crate) type Link<'a> = &'a (dyn StdError + 'static);

/// The link as a `T`, also when it is a pointer to one.
#[inline]
pub(crate) fn downcast<T: StdError + 'static>(link: Link<'_>) -> Option<&T> {
    exactly(link)
        .or_else(|| exactly::<Box<T>>(link).map(Box::as_ref))
        .or_else(|| exactly::<Arc<T>>(link).map(Arc::as_ref))
}

/// The link as a `T`. Its size rules out most types, without the virtual call of a downcast.
#[inline]
pub(crate) fn exactly<T: StdError + 'static>(link: Link<'_>) -> Option<&T> {
    (size_of_val(link) == size_of::<T>()).then(|| link.downcast_ref())?
}

/// Whether both are at one address, or both are absent.
pub(crate) fn same(one: Option<Link<'_>>, other: Option<Link<'_>>) -> bool {
    let address = |link: Link<'_>| ptr::from_ref(link).cast::<()>();
    one.map(address) == other.map(address)
}

/// The error in an `io::Error` or a shared `dyn Error`, whose `source()` skips it.
#[inline]
pub(crate) fn held_by(link: Link<'_>) -> Option<Link<'_>> {
    if let Some(error) = exactly::<io::Error>(link) {
        return Some(error.get_ref()?);
    }
    Some(&**exactly::<Arc<dyn StdError + Send + Sync>>(link)?)
}

/// The start of the link's `Debug`, which is all that shows of a type that can't be named.
///
/// Under `#`, anyhow and eyre print the error that they hold, and not a report. Under `.0`, a
/// text that is printed bare comes out empty.
pub(crate) fn debug_start(link: Link<'_>, max: usize, last: Option<char>) -> Option<Printed> {
    contain("a cause's Debug", || {
        Printed::start_of(format_args!("{link:#.0?}"), max, last)
    })
}

/// Takes the value out of an `Option` if it is a `T`. The comparison of types compiles away.
#[inline]
pub(crate) fn take_as<T: 'static>(value: &mut dyn Any) -> Option<T> {
    value.downcast_mut::<Option<T>>()?.take()
}
