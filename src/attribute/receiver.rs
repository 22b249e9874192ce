//! `note = true`: forgetting the helpers of a chain's head, once it is clear that no failure is in it.

use std::any::type_name;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::request::{self, Evidence};

/// Goes around the receiver of a method in an exit.
#[inline]
pub fn received<R>(receiver: R, may_hold_failure: impl FnOnce(&R) -> bool) -> R {
    if request::has_evidence() && !may_hold_failure(&receiver) {
        request::with_evidence(Evidence::forget_helpers);
    }
    receiver
}

/// The search for its method finds that of a `Result`, or else that of any other type.
pub struct Receiver<'a, R>(pub &'a R);

impl<T, E> Receiver<'_, Result<T, E>> {
    /// `is_ended` says that the method ends a `Result`'s error, as `or` does.
    pub fn may_hold_failure(&self, is_ended: bool) -> bool {
        match self.0 {
            Ok(_) => names_a_result::<T>(),
            Err(_) => !is_ended,
        }
    }
}

pub struct Other<R>(PhantomData<fn() -> R>);

impl<R> Other<R> {
    pub fn may_hold_failure(&self, _: bool) -> bool {
        names_a_result::<R>()
    }
}

impl<R> Deref for Receiver<'_, R> {
    type Target = Other<R>;

    fn deref(&self) -> &Other<R> {
        &Other(PhantomData)
    }
}

/// As the value of a `timeout` or a `join_all` does.
fn names_a_result<T>() -> bool {
    type_name::<T>().contains("::Result<")
}
