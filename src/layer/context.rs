use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::settings::Settings;
use crate::catch::contain;
use crate::error::{Value, Values};

/// Takes a layer's context values from a request.
pub trait Capture<Request> {
    type Values: Values;

    fn capture(&self, settings: &Settings, request: &Request) -> Self::Values;
}

/// In a layer's type: it takes nothing from requests.
#[derive(Clone, Debug)]
pub struct NoContext(pub(super) ());

impl<Request> Capture<Request> for NoContext {
    type Values = ();

    fn capture(&self, _: &Settings, _: &Request) {}
}

/// In a layer's type: it takes a value from each request with `F`, besides those of `C`.
///
/// To write the type down, give [`context`](crate::WrapErrorLayer::context) a function pointer.
pub struct WithContext<F, C = NoContext> {
    /// Where the function is among the settings, whose one reference count serves it too.
    index: usize,
    take: PhantomData<fn() -> F>,
    earlier: C,
}

impl<F: Send + Sync + 'static, C> WithContext<F, C> {
    pub(super) fn new(settings: &mut Settings, take: F, earlier: C) -> Self {
        settings.takers.push(Arc::new(take));
        Self {
            index: settings.takers.len() - 1,
            take: PhantomData,
            earlier,
        }
    }
}

impl<F, C, Request, T> Capture<Request> for WithContext<F, C>
where
    F: Fn(&Request) -> T + 'static,
    C: Capture<Request>,
    T: Send + Sync + 'static,
{
    type Values = Value<T, C::Values>;

    fn capture(&self, settings: &Settings, request: &Request) -> Self::Values {
        let earlier = self.earlier.capture(settings, request);
        let take: &F = settings.takers[self.index]
            .downcast_ref()
            .expect("put there by `new`");
        Value(contain("the context hook", || take(request)), earlier)
    }
}

impl<F, C: Clone> Clone for WithContext<F, C> {
    fn clone(&self) -> Self {
        Self {
            earlier: self.earlier.clone(),
            ..*self
        }
    }
}

impl<F, C> fmt::Debug for WithContext<F, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WithContext").finish_non_exhaustive()
    }
}
