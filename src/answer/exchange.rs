//! The layer's state for one HTTP or gRPC request.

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

/// Everything needed to report a request's failure, from `call` until the response body ends.
///
/// An `Exchange` is always boxed, because servers move a future and a body many times.
#[allow(missing_debug_implementations)]
pub struct Exchange<P: Describe> {
    pub(crate) settings: Arc<Settings>,
    /// The protocol's own data about the request.
    pub(crate) saved: P::Saved,
    /// The values returned by the layer's `context` hooks.
    pub(crate) context: Option<Arc<dyn Context>>,
    /// The request's notes between polls. During a poll, the [`Scope`] holds the notes.
    pub(super) notes: Notes,
    pub(super) request: Snapshot,
    /// `None` if the request body is empty, or has a type that can't be watched.
    pub(super) upload: Option<Upload>,
    /// The `redact` hooks of this layer and of the outer layers. The hooks are saved because a body
    /// may be polled, and a future dropped, when the outer layers aren't on the stack.
    redact: Option<Redact>,
    pub(super) span: Option<Span>,
    /// A failure of the inner service's `poll_ready` or `call`, which left no future to poll.
    ///
    /// Reporting waits for the first poll, since tonic enters the request's span only then. If the
    /// response future is never polled, the failure is reported on drop.
    pub(super) early_failure: Option<(Failure, Phase)>,
}

impl<P: Describe> Exchange<P> {
    /// Saves what a report needs from `request`, and starts to watch the request body.
    ///
    /// Must be called inside the layer's [`Scope`], which puts the layer's `redact` hooks in force.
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
            early_failure: None,
        })
    }

    /// Opens the request's [`Scope`], and moves the saved notes into the scope.
    #[inline]
    pub(super) fn enter(&mut self) -> Scope {
        let notes = mem::take(&mut self.notes);
        Scope::enter(notes, self.settings.catch_panics, self.redact.as_ref())
    }

    /// Ends a poll that returned `Pending`: saves the notes, and tells the upload of the wait.
    pub(super) fn wait(&mut self, scope: Scope, waker: &Waker) {
        self.notes = scope.pause();
        if let Some(upload) = &self.upload {
            upload.service_is_pending(waker);
        }
    }

    /// Saves the span in which the future is polled. Servers poll the body, and drop the future and
    /// the body, outside that span, but a failure there still belongs to the request's span.
    pub(super) fn remember_span(&mut self) {
        if self.span.is_none() && LevelFilter::current() != LevelFilter::OFF {
            self.span = Some(Span::current());
        }
    }

    pub(crate) fn method(&self) -> &Method {
        &self.request.method
    }
}

/// Returns the `redact` hooks that apply to a request, and stores a copy in `extensions`. An inner
/// layer finds the copy even if a middleware has moved the request to another task.
fn share_redact_hooks(extensions: &mut Extensions) -> Option<Redact> {
    if !Redact::exists() {
        return None;
    }
    let hooks = Redact::join(Redacting::current().as_ref(), extensions.get())?;
    extensions.insert(hooks.clone());
    Some(hooks)
}
