use std::mem;
use std::sync::Arc;
use std::task::Waker;

use http::{Extensions, Method, Request};
use tracing::Span;
use tracing::level_filters::LevelFilter;

use super::describe::Describe;
use super::request::Snapshot;
use super::upload::Upload;
use crate::catch::Redacting;
use crate::error::{Context, Failure, Phase};
use crate::layer::Settings;
use crate::request::{Notes, Scope};
use crate::text::Redact;

/// One request in flight: all that it takes to report its failure, up to the end of the body.
///
/// It is boxed, because servers move a future and a body many times.
#[allow(missing_debug_implementations)]
pub struct Exchange<P: Describe> {
    pub(crate) settings: Arc<Settings>,
    pub(crate) saved: P::Saved,
    pub(crate) context: Option<Arc<dyn Context>>,
    /// They wait here between polls.
    pub(super) notes: Notes,
    pub(super) request: Snapshot,
    pub(super) upload: Option<Upload>,
    /// The `redact` hooks of this layer and of those around it. A body may be polled, and a future
    /// dropped, where those layers aren't on the stack.
    redact: Option<Redact>,
    pub(super) span: Option<Span>,
    /// A failure that came before there was a future. It is reported at the first poll, since tonic
    /// enters the request's span only then, or else when the future is dropped.
    pub(super) early: Option<(Failure, Phase)>,
}

impl<P: Describe> Exchange<P> {
    /// Call this in the layer's scope.
    pub(super) fn new<B: 'static>(
        settings: Arc<Settings>,
        request: &mut Request<B>,
        context: Option<Arc<dyn Context>>,
    ) -> Box<Self> {
        let (snapshot, is_nested) = Snapshot::of(request);
        let saved = P::save(request, is_nested);
        Box::new(Self {
            settings,
            upload: Upload::watch(request.body_mut(), P::is_grpc(&saved)),
            saved,
            context,
            notes: Notes::default(),
            request: snapshot,
            redact: share_redact_hooks(request.extensions_mut()),
            span: None,
            early: None,
        })
    }

    #[inline]
    pub(super) fn enter(&mut self) -> Scope {
        let notes = mem::take(&mut self.notes);
        Scope::enter(notes, self.settings.catch_panics, self.redact.as_ref())
    }

    /// Ends a poll in which the service was pending.
    pub(super) fn wait(&mut self, scope: Scope, waker: &Waker) {
        self.notes = scope.pause();
        if let Some(upload) = &self.upload {
            upload.service_is_pending(waker);
        }
    }

    /// Keeps the span in which the future is polled. Servers poll the body, and drop both, outside
    /// of it, and a failure there still belongs to the request's trace.
    pub(super) fn remember_span(&mut self) {
        if self.span.is_none() && LevelFilter::current() != LevelFilter::OFF {
            self.span = Some(Span::current());
        }
    }

    pub(crate) fn method(&self) -> &Method {
        &self.request.method
    }
}

/// Returns the hooks that apply to a request, and leaves them in its extensions. A layer further in
/// finds them there even if a middleware has moved the request to another task.
fn share_redact_hooks(extensions: &mut Extensions) -> Option<Redact> {
    if !Redact::exists() {
        return None;
    }
    let hooks = Redact::join(Redacting::current().as_ref(), extensions.get())?;
    extensions.insert(hooks.clone());
    Some(hooks)
}
