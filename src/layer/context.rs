//! The hooks that [`context`](crate::WrapErrorLayer::context) adds, as a list in the layer's type.
//!
//! `.context(f).context(g)` has the type `WithContext<G, WithContext<F, NoContext>>`, and captures
//! `Value(g(request), Value(f(request), ()))`. The values need no allocation while a plain layer's
//! call succeeds.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::settings::Settings;
use crate::catch::contain;
use crate::error::{Value, Values};

/// Runs a layer's `context` hooks on a request, and collects the values.
pub trait Capture<Request> {
    type Values: Values;

    fn capture(&self, settings: &Settings, request: &Request) -> Self::Values;
}

/// Marks a layer that has no [`context`](crate::WrapErrorLayer::context) hook.
#[derive(Clone, Debug)]
pub struct NoContext(pub(super) ());

impl<Request> Capture<Request> for NoContext {
    type Values = ();

    fn capture(&self, _: &Settings, _: &Request) {}
}

/// Marks a layer that takes a value from each request with the hook `F`, after running the earlier
/// hooks `C`.
///
/// To be able to name this type, pass a function pointer to
/// [`context`](crate::WrapErrorLayer::context).
pub struct WithContext<F, C = NoContext> {
    /// The position of the hook in `Settings::context_hooks`. The hook is stored there so that
    /// cloning a service updates only the reference count of the settings.
    index: usize,
    hook_type: PhantomData<fn() -> F>,
    earlier: C,
}

impl<F: Send + Sync + 'static, C> WithContext<F, C> {
    pub(super) fn new(settings: &mut Settings, take: F, earlier: C) -> Self {
        settings.context_hooks.push(Arc::new(take));
        Self {
            index: settings.context_hooks.len() - 1,
            hook_type: PhantomData,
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
        let take: &F = settings.context_hooks[self.index]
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
