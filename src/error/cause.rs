use std::any::Any;
use std::backtrace::{Backtrace, BacktraceStatus};

use tower::BoxError;

use super::{Error, Link};
use crate::catch::{Panic, Unwind, catch, contain};

/// What a wrapper caught, with its type erased.
#[derive(Debug)]
pub enum Cause {
    Boxed(BoxError),
    /// Not boxed, since that would hide its top error and its backtrace.
    Anyhow(anyhow::Error),
    /// Not boxed, to save the allocation.
    Wrapped(Error),
    Panic(Box<Panic>),
}

impl Cause {
    #[inline]
    pub(crate) fn new<E: Into<BoxError> + 'static>(error: E) -> Self {
        let mut error = Some(error);
        if let Some(error) = take_as(&mut error) {
            return Self::Wrapped(error);
        }
        if let Some(error) = take_as(&mut error) {
            return Self::Anyhow(error);
        }
        let error = error.expect("taken only by the branches that return");
        catch(|| error.into()).map_or_else(Self::from, Self::Boxed)
    }

    /// The error itself, as opposed to its sources.
    pub(crate) fn top(&self) -> Link<'_> {
        match self {
            Self::Boxed(error) => &**error,
            Self::Anyhow(error) => super::chain::reveal(&**error, error.downcast_ref()),
            Self::Wrapped(error) => error,
            Self::Panic(panic) => &**panic,
        }
    }

    pub(super) fn as_anyhow(&self) -> Option<&anyhow::Error> {
        match self {
            Self::Anyhow(error) => Some(error),
            _ => None,
        }
    }

    /// Whether an `Error` may be inside. That has a source, and so has whatever holds one.
    #[inline]
    pub(super) fn may_nest(&self) -> bool {
        match self {
            Self::Boxed(error) => {
                contain("a cause's source()", || error.source().is_some()) == Some(true)
            }
            Self::Anyhow(_) | Self::Wrapped(_) => true,
            Self::Panic(_) => false,
        }
    }

    /// The backtrace that the cause brought along.
    #[inline]
    pub(super) fn backtrace(&self) -> Option<&Backtrace> {
        match self {
            Self::Boxed(_) => None,
            Self::Panic(panic) => panic.backtrace(),
            Self::Anyhow(error) => {
                Some(error.backtrace()).filter(|own| own.status() == BacktraceStatus::Captured)
            }
            Self::Wrapped(error) => error.backtrace(),
        }
    }
}

impl From<Unwind> for Cause {
    #[cold]
    fn from(unwind: Unwind) -> Self {
        Self::Panic(Box::new(unwind.into_panic()))
    }
}

/// Takes the value if it is a `T`. The comparison of types compiles away.
fn take_as<T: 'static>(value: &mut dyn Any) -> Option<T> {
    value.downcast_mut::<Option<T>>()?.take()
}
