use std::fmt;
use std::sync::Arc;

use crate::catch::contain;
use crate::error::{Value, Values};

/// Takes a layer's context values from a request.
pub trait Capture<Request> {
    type Values: Values;

    fn capture(&self, request: &Request) -> Self::Values;
}

/// In a layer's type: it takes nothing from requests.
#[derive(Clone, Debug)]
pub struct NoContext(pub(super) ());

impl<Request> Capture<Request> for NoContext {
    type Values = ();

    fn capture(&self, _: &Request) {}
}

/// In a layer's type: it takes a value from each request with `F`, besides those of `C`.
///
/// To write the type down, give [`context`](crate::WrapErrorLayer::context) a function pointer.
pub struct WithContext<F, C = NoContext> {
    take: Arc<F>,
    earlier: C,
}

impl<F, C> WithContext<F, C> {
    pub(super) fn new(take: F, earlier: C) -> Self {
        let take = Arc::new(take);
        Self { take, earlier }
    }
}

impl<F, C, Request, T> Capture<Request> for WithContext<F, C>
where
    F: Fn(&Request) -> T,
    C: Capture<Request>,
    T: Send + Sync + 'static,
{
    type Values = Value<T, C::Values>;

    fn capture(&self, request: &Request) -> Self::Values {
        let earlier = self.earlier.capture(request);
        Value(
            contain("the context hook", || (self.take)(request)),
            earlier,
        )
    }
}

impl<F, C: Clone> Clone for WithContext<F, C> {
    fn clone(&self) -> Self {
        Self {
            take: Arc::clone(&self.take),
            earlier: self.earlier.clone(),
        }
    }
}

impl<F, C> fmt::Debug for WithContext<F, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WithContext").finish_non_exhaustive()
    }
}
