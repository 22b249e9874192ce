use std::any::{Any, TypeId};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use http::{Method, Request};
use tracing::Span;
use tracing::level_filters::LevelFilter;
use tracing::span::Entered;

use super::request::Snapshot;
use super::{Protocol, RequestInfo};
use crate::catch::contain;
use crate::error::{Attachment, Cause, Draft, Error, Name, Phase};
use crate::layer::{Watcher, Wrapper};

/// One request in flight: all that it takes to report its failure, up to the end of the body.
///
/// It is boxed, because servers move a future and a body many times.
#[allow(missing_debug_implementations)]
pub struct Exchange<P> {
    pub(super) wrapper: Wrapper,
    pub(crate) protocol: P,
    request: Snapshot,
    context: Option<Arc<dyn Attachment>>,
    span: Option<Span>,
}

impl<P: Protocol> Exchange<P> {
    #[inline]
    pub(super) fn new<B>(
        wrapper: Wrapper,
        protocol: P,
        request: &Request<B>,
        context: Option<Arc<dyn Attachment>>,
    ) -> Box<Self> {
        Box::new(Self {
            wrapper,
            protocol,
            request: Snapshot::of(request),
            context,
            span: None,
        })
    }

    /// Keeps the span in which the future is polled. Servers poll the body, and drop both, outside
    /// of it, and a failure there still belongs to the request's trace.
    #[inline]
    pub(super) fn remember_span(&mut self) {
        if self.span.is_none() && LevelFilter::current() != LevelFilter::OFF {
            self.span = Some(Span::current());
        }
    }

    pub(crate) fn method(&self) -> &Method {
        &self.request.method
    }

    /// Wraps a failure of this request.
    pub(crate) fn wrap(&self, cause: Cause, phase: Phase) -> Incident<'_, P> {
        let facts = Arc::new(Facts {
            request: self.request.to_info(),
            code: OnceLock::new(),
            operation: OnceLock::new(),
            context: self.context.clone(),
        });
        let frame = self.wrapper.frame(Name::Attached, Some(facts.clone()));
        Incident {
            _span: self.span.as_ref().map(Span::enter),
            draft: Draft::wrap(cause, frame, phase),
            wrapper: &self.wrapper,
            facts,
        }
    }

    /// Reports a failure that no answer can tell the client of, under the code that it has or had.
    pub(crate) fn abandon(&self, cause: Cause, phase: Phase, code: Option<P::Code>) -> Error {
        let incident = self.wrap(cause, phase);
        if let Some(code) = code {
            incident.facts.code.get_or_init(|| code);
        }
        incident.report()
    }
}

impl<P: Protocol> Watcher for Box<Exchange<P>> {
    fn reports_cancelled(&self) -> bool {
        self.wrapper.report_cancelled
    }

    fn cancel(self, cause: Cause) -> Error {
        self.abandon(cause, Phase::Cancelled, P::CANCELLED)
    }
}

/// A request's failure, between being wrapped and being reported.
pub(crate) struct Incident<'a, P: Protocol> {
    draft: Draft,
    wrapper: &'a Wrapper,
    facts: Arc<Facts<P>>,
    _span: Option<Entered<'a>>,
}

impl<P: Protocol> Incident<'_, P> {
    /// What the user's hook makes of the failure, if there is a hook and it doesn't panic.
    pub(crate) fn classify<A>(&self, hook: Option<impl FnOnce(&Error) -> Option<A>>) -> Option<A> {
        let hook = hook?;
        contain("the classify hook", || hook(self))?
    }

    #[cfg(feature = "tonic")]
    pub(crate) fn adopt_id(&mut self, id: crate::ErrorId) {
        self.draft.adopt_id(id);
    }

    pub(crate) fn answered_with(&self, code: P::Code) {
        self.facts.code.get_or_init(|| code);
        self.draft.set_client_fault(P::blames_client(code));
    }

    pub(crate) fn report(self) -> Error {
        self.wrapper.report(self.draft, P::emit)
    }
}

impl<P: Protocol> Deref for Incident<'_, P> {
    type Target = Error;

    fn deref(&self) -> &Error {
        &self.draft
    }
}

/// The context of a request's failure.
struct Facts<P: Protocol> {
    operation: OnceLock<String>,
    request: RequestInfo,
    /// Set later than the rest, which the classify hook may use to choose it.
    code: OnceLock<P::Code>,
    context: Option<Arc<dyn Attachment>>,
}

impl<P: Protocol> Attachment for Facts<P> {
    fn operation(&self) -> Option<&str> {
        Some(self.operation.get_or_init(|| P::operation(&self.request)))
    }

    fn get(&self, wanted: TypeId) -> Option<&dyn Any> {
        if wanted == TypeId::of::<RequestInfo>() {
            Some(&self.request)
        } else if wanted == TypeId::of::<P::Code>() {
            Some(self.code.get()?)
        } else {
            self.context.as_ref()?.get(wanted)
        }
    }
}
