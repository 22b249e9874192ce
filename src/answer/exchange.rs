use std::mem;
use std::sync::Arc;

use http::{Method, Request};
use tracing::Span;
use tracing::level_filters::LevelFilter;

use super::protocol::Protocol;
use super::request::Snapshot;
use crate::error::{Context, Phase};
use crate::layer::Settings;
use crate::request::{Notes, Scope};
use crate::wrap::Failure;

/// One request in flight: all that it takes to report its failure, up to the end of the body.
///
/// It is boxed, because servers move a future and a body many times.
#[allow(missing_debug_implementations)]
pub struct Exchange<P: Protocol> {
    pub(crate) settings: Arc<Settings>,
    pub(crate) saved: P::Saved,
    pub(crate) context: Option<Arc<dyn Context>>,
    /// They wait here between polls.
    pub(super) notes: Notes,
    pub(super) request: Snapshot,
    pub(super) span: Option<Span>,
    /// A failure that came before there was a future. It is reported at the first poll, since tonic
    /// enters the request's span only then, or else when the future is dropped.
    pub(super) early: Option<(Failure, Phase)>,
}

impl<P: Protocol> Exchange<P> {
    pub(super) fn new<B>(
        settings: Arc<Settings>,
        request: &Request<B>,
        context: Option<Arc<dyn Context>>,
    ) -> Box<Self> {
        let (snapshot, is_nested) = Snapshot::of(request);
        Box::new(Self {
            settings,
            saved: P::save(request, is_nested),
            context,
            notes: Notes::default(),
            request: snapshot,
            span: None,
            early: None,
        })
    }

    pub(super) fn enter(&mut self) -> Scope {
        self.settings.enter(mem::take(&mut self.notes))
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
