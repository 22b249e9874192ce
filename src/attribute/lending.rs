//! Finding out what can be done with a kept error, without asking anything of its type.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::Deref;

use tower::BoxError;

use crate::foreign::Link;

pub struct Lending<E> {
    pub(super) as_debug: Option<fn(&E) -> &dyn Debug>,
    pub(super) as_display: Option<fn(&E) -> &dyn Display>,
    pub(super) boxing: Option<Boxing<E>>,
}

/// How a std error becomes a cause, and comes back.
pub(super) struct Boxing<E> {
    pub(super) as_link: fn(&E) -> Link<'_>,
    pub(super) to_box: fn(E) -> BoxError,
    pub(super) from_box: fn(BoxError) -> Option<E>,
}

/// Each level has a `lending` for the types that meet its bounds, and derefs to the next, so the
/// search for that method finds the most that `E` can do.
pub struct Probe<E, const LEVEL: u8 = 0>(PhantomData<fn() -> E>);

impl<E> Probe<E> {
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

macro_rules! fall_back {
    ($($level:literal to $next:literal),*) => {$(
        impl<E> Deref for Probe<E, $level> {
            type Target = Probe<E, $next>;

            fn deref(&self) -> &Self::Target {
                &Probe(PhantomData)
            }
        }
    )*};
}
fall_back!(0 to 1, 1 to 2, 2 to 3);

impl<E: StdError + Send + Sync + 'static> Probe<E, 0> {
    pub fn lending(&self) -> Lending<E> {
        let boxing = Some(Boxing {
            as_link: |error| error,
            to_box: |error| Box::new(error),
            from_box: |error| error.downcast().ok().map(|error| *error),
        });
        Lending {
            boxing,
            ..Probe::<E, 1>::lending(self)
        }
    }
}

impl<E: Debug + Display> Probe<E, 1> {
    pub fn lending(&self) -> Lending<E> {
        Lending {
            as_display: Some(|error| error),
            ..Probe::<E, 2>::lending(self)
        }
    }
}

impl<E: Debug> Probe<E, 2> {
    pub fn lending(&self) -> Lending<E> {
        Lending {
            as_debug: Some(|error| error),
            ..Probe::<E, 3>::lending(self)
        }
    }
}

impl<E> Probe<E, 3> {
    pub fn lending(&self) -> Lending<E> {
        Lending {
            as_debug: None,
            as_display: None,
            boxing: None,
        }
    }
}
