use std::any::{Any, TypeId};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use http::{Method, Request};
use tracing::Span;
use tracing::level_filters::LevelFilter;
use tracing::span::Entered;

use super::mode::Mode;
use super::request::{RequestInfo, Snapshot};
use crate::catch::{Redacting, contain};
use crate::classify::{Blame, would_choose_reset};
use crate::error::{Attachment, Draft, Error, ErrorId, Failure, Name, Phase};
use crate::layer::{Watcher, Wrapper};
use crate::report::Scene;

/// One request in flight: all that it takes to report its failure, up to the end of the body.
///
/// It is boxed, because servers move a future and a body many times.
#[allow(missing_debug_implementations)]
pub struct Exchange<M: Mode> {
    pub(crate) wrapper: Wrapper,
    pub(crate) mode: M,
    pub(crate) call: M::Call,
    request: Snapshot,
    context: Option<Arc<dyn Attachment>>,
    span: Option<Span>,
}

impl<M: Mode> Exchange<M> {
    #[inline]
    pub(super) fn new<B>(
        wrapper: Wrapper,
        mode: M,
        request: &Request<B>,
        context: Option<Arc<dyn Attachment>>,
    ) -> Box<Self> {
        let (snapshot, is_nested) = Snapshot::of(request);
        Box::new(Self {
            wrapper,
            mode,
            call: M::call(request, is_nested),
            request: snapshot,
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

    pub(crate) fn masks(&self) -> bool {
        self.wrapper.switches.mask_server_errors
    }

    /// Wraps a failure of this request.
    pub(crate) fn wrap(&self, failure: Failure, phase: Phase) -> Incident<'_, M> {
        let facts = Arc::new(Facts {
            request: self.request.to_info(),
            call: self.call.clone(),
            code: OnceLock::new(),
            operation: OnceLock::new(),
            context: self.context.clone(),
        });
        let frame = self.wrapper.frame(Name::Made(None), Some(facts.clone()));
        Incident {
            _span: self.span.as_ref().map(Span::enter),
            _redacting: self.wrapper.policy.redacting(),
            draft: Draft::wrap(failure, frame, phase),
            wrapper: &self.wrapper,
            facts,
            blame: None,
            is_handled: false,
        }
    }

    /// Reports a failure that no answer can tell the client of, under the code that it has or had.
    pub(crate) fn abandon(&self, failure: Failure, phase: Phase, code: Option<M::Code>) -> Error {
        let mut incident = self.wrap(failure, phase);
        if let Some(code) = code {
            incident.facts.code.get_or_init(|| code);
        }
        incident.blame = Some(Blame::Server);
        incident.report()
    }

    /// Reports a body's failure, and gives the error that makes the server abort the transfer.
    pub(crate) fn abort(&self, failure: Failure, code: Option<M::Code>) -> Error {
        let error = self.abandon(failure, Phase::Stream, code);
        let _redacting = self.wrapper.policy.redacting();
        if would_choose_reset(&error) {
            error.veiled()
        } else {
            error
        }
    }
}

impl<M: Mode> Watcher for Box<Exchange<M>> {
    fn on_watch(&self) -> Option<&Wrapper> {
        self.wrapper
            .switches
            .report_cancelled
            .then_some(&self.wrapper)
    }

    fn cancel(self, failure: Failure) -> Error {
        self.abandon(failure, Phase::Cancelled, M::CANCELLED)
    }
}

/// A request's failure, between being wrapped and being reported.
pub(crate) struct Incident<'a, M: Mode> {
    draft: Draft,
    wrapper: &'a Wrapper,
    facts: Arc<Facts<M>>,
    blame: Option<Blame>,
    /// As in [`Scene`].
    pub(crate) is_handled: bool,
    _redacting: Option<Redacting>,
    _span: Option<Entered<'a>>,
}

impl<M: Mode> Incident<'_, M> {
    /// What the user's hook makes of the failure, if there is a hook and it doesn't panic.
    pub(crate) fn classify<A>(&self, hook: Option<impl FnOnce(&Error) -> Option<A>>) -> Option<A> {
        let hook = hook?;
        contain("the classify hook", || hook(self))?
    }

    pub(crate) fn adopt_id(&mut self, id: ErrorId) {
        self.draft.adopt_id(id);
    }

    pub(crate) fn answered_with(&mut self, code: M::Code) {
        let blame = M::blame(code, self);
        self.facts.code.get_or_init(|| code);
        self.draft.set_client_fault(blame == Blame::Client);
        self.blame = Some(blame);
    }

    pub(crate) fn report(self) -> Error {
        let Facts {
            request,
            call,
            code,
            ..
        } = &*self.facts;
        let scene = Scene {
            blame: self.blame,
            is_handled: self.is_handled,
            request_id: request.request_id(),
            ..M::scene(request, call, code.get())
        };
        self.wrapper.policy.report(self.draft, &scene)
    }
}

impl<M: Mode> Deref for Incident<'_, M> {
    type Target = Error;

    fn deref(&self) -> &Error {
        &self.draft
    }
}

/// The context of a request's failure.
struct Facts<M: Mode> {
    operation: OnceLock<String>,
    request: RequestInfo,
    call: M::Call,
    /// Set later than the rest, which the classify hook may use to choose it.
    code: OnceLock<M::Code>,
    context: Option<Arc<dyn Attachment>>,
}

impl<M: Mode> Attachment for Facts<M> {
    fn operation(&self) -> Option<&str> {
        Some(
            self.operation
                .get_or_init(|| M::operation(&self.request, &self.call)),
        )
    }

    fn code(&self) -> Option<u16> {
        self.code.get().copied().map(M::number)
    }

    fn get(&self, wanted: TypeId) -> Option<&dyn Any> {
        if wanted == TypeId::of::<RequestInfo>() {
            Some(&self.request)
        } else if wanted == TypeId::of::<M::Code>() {
            Some(self.code.get()?)
        } else {
            self.context.as_ref()?.get(wanted)
        }
    }
}
