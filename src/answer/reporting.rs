//! Wraps and reports the failure of a request.
//!
//! A report has three steps. [`Exchange::receive`] wraps the failure, the protocol chooses an
//! answer and calls [`Reporting::answered_with`], and [`Reporting::finish`] reports.

use std::any::{Any, TypeId};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use http::HeaderMap;
use tracing::Span;
use tracing::span::Entered;

use super::describe::Describe;
use super::exchange::Exchange;
use super::path_secrets::PathSecrets;
use super::request::RequestInfo;
use super::upload::UploadFault;
use crate::catch::contain;
use crate::classify::has_foreign_reset_reason;
use crate::error::{Blame, Context, Error, ErrorId, Failure, Name, Phase};
use crate::layer::Settings;
use crate::report::RequestFields;
use crate::request;
use crate::text::cut;

/// How a failure reached the layer.
#[derive(Clone, Copy)]
enum Arrival {
    /// As an `Err` or a panic.
    Failed,
    /// In a response or in trailers that the service made.
    InResponse,
}

impl<P: Describe> Exchange<P> {
    /// Starts the report of an `Err` or a panic.
    pub(crate) fn receive(&self, failure: Failure, phase: Phase) -> Reporting<'_, P> {
        self.receive_as(failure, phase, Arrival::Failed)
    }

    /// Starts the report of a failure found in the service's response or trailers.
    pub(crate) fn receive_response(&self, failure: Failure, phase: Phase) -> Reporting<'_, P> {
        self.receive_as(failure, phase, Arrival::InResponse)
    }

    /// Adds the layer's frame and the request's earlier failures, and enters the request's span.
    fn receive_as(&self, failure: Failure, phase: Phase, arrival: Arrival) -> Reporting<'_, P> {
        let request = self.request.to_info();
        let context = Arc::new(RequestContext {
            operation: P::operation(&request, &self.saved),
            request,
            path_secrets: self.request.path_secrets().map(Box::new),
            code: OnceLock::new(),
            came_in_response: matches!(arrival, Arrival::InResponse),
            user_context: self.context.clone(),
        });
        let frame = self.settings.frame(Name::OfRequest, Some(context.clone()));
        let span = self.span.as_ref().map(Span::enter);
        let mut error = Settings::wrap_failure(failure, frame, phase);
        request::add_trail_to(&mut error);
        // The request's failure is settled, so an outer layer must not use a note as the cause.
        contain("a cause's Drop", request::clear_cause);
        Reporting {
            _span: span,
            upload_fault: (self.upload.as_ref()).and_then(|upload| upload.fault_in(&error)),
            error,
            exchange: self,
            context,
            is_handled: false,
        }
    }

    /// Reports a failure that can't be answered, because the head is sent or the request is
    /// dropped. `code` is the status already sent, or the protocol's code for a cancellation.
    pub(crate) fn report_unanswered(
        &self,
        failure: Failure,
        phase: Phase,
        code: Option<P::Code>,
    ) -> Error {
        let mut failure = self.receive(failure, phase);
        failure.answered_with(code, Blame::Server);
        failure.finish()
    }

    /// Reports a response body's failure, and returns the error that makes the server abort the
    /// transfer. The causes' types are hidden if hyper would reuse an upstream's HTTP/2 reset
    /// reason.
    pub(crate) fn abort(&self, failure: Failure, code: Option<P::Code>) -> Error {
        let error = self.report_unanswered(failure, Phase::Stream, code);
        if has_foreign_reset_reason(&error) {
            error.with_types_hidden()
        } else {
            error
        }
    }
}

/// A request's failure that is wrapped but not yet reported. Dereferences to the [`Error`].
#[allow(missing_debug_implementations)]
pub struct Reporting<'a, P: Describe> {
    error: Error,
    pub(crate) exchange: &'a Exchange<P>,
    context: Arc<RequestContext<P>>,
    /// How the request body caused the failure, or `None` if the body isn't the cause.
    pub(crate) upload_fault: Option<UploadFault>,
    /// Whether the service answered the error itself, with a status that isn't a 5xx. Copied into
    /// [`RequestFields`].
    pub(crate) is_handled: bool,
    _span: Option<Entered<'a>>,
}

impl<P: Describe> Reporting<'_, P> {
    /// Returns the answer that the user's `classify` hook chooses. Returns `None` if there is no
    /// hook, or the hook declines or panics.
    pub(crate) fn classify<A>(&self, hook: Option<impl FnOnce(&Error) -> Option<A>>) -> Option<A> {
        let hook = hook?;
        contain("the classify hook", || hook(self))?
    }

    pub(crate) fn set_id(&mut self, id: ErrorId) {
        self.error.set_id(id);
    }

    /// Records the answer's code, and the blame that the code implies. A broken or oversized upload
    /// is the client's fault under any code.
    pub(crate) fn answered_with(&mut self, code: Option<P::Code>, blame: Blame) {
        let blame = self.upload_fault.map_or(blame, |_| Blame::Client);
        if let Some(code) = code {
            self.context.code.get_or_init(|| code);
        }
        self.error.history_mut().answered_blame = Some(blame);
    }

    /// Writes the error id into the header set by `error_id_header`, if any.
    pub(crate) fn put_id(&self, headers: &mut HeaderMap) {
        if let Some(name) = &self.exchange.settings.answers.error_id_header {
            headers.insert(name, self.id().header_value());
        }
    }

    /// Assigns blame, counts, logs, calls the callback, and returns the reported error. Call this
    /// once the answer is settled.
    pub(crate) fn finish(self) -> Error {
        let (request, code) = (&self.context.request, self.context.code.get());
        let settings = &self.exchange.settings;
        let mut fields = RequestFields {
            skips_callback: self.phase() == Phase::Cancelled && !settings.report_cancelled,
            is_handled: self.is_handled,
            request_id: request.request_id(),
            ..P::fields(request, &self.exchange.saved, code)
        };
        if let Some((secrets, path)) = self.context.path_secrets.as_ref().zip(fields.path.as_mut())
        {
            *path = cut(&secrets.masked_path, RequestInfo::MAX_PATH);
        }
        settings.policy.report(self.error, &fields)
    }
}

impl<P: Describe> Deref for Reporting<'_, P> {
    type Target = Error;

    fn deref(&self) -> &Error {
        &self.error
    }
}

/// The context of the layer's frame, which `Error::context` searches.
struct RequestContext<P: Describe> {
    operation: String,
    request: RequestInfo,
    path_secrets: Option<Box<PathSecrets>>,
    /// Set after the other fields, because the `classify` hook may read the context to choose the
    /// code.
    code: OnceLock<P::Code>,
    came_in_response: bool,
    /// The values of the layer's `context` hooks.
    user_context: Option<Arc<dyn Context>>,
}

impl<P: Describe> Context for RequestContext<P> {
    fn operation(&self) -> Option<&str> {
        Some(&self.operation)
    }

    fn path_secrets(&self) -> Option<&[String]> {
        let secrets = self.path_secrets.as_ref();
        let spellings = secrets.map_or(&[][..], |secrets| &secrets.spellings);
        self.request.route().map(|_| spellings)
    }

    fn came_in_response(&self) -> bool {
        self.came_in_response
    }

    fn code(&self) -> Option<u16> {
        self.code.get().copied().map(P::code_number)
    }

    fn get(&self, wanted: TypeId) -> Option<&dyn Any> {
        if wanted == TypeId::of::<RequestInfo>() {
            Some(&self.request)
        } else if wanted == TypeId::of::<P::Code>() {
            Some(self.code.get()?)
        } else {
            self.user_context.as_ref()?.get(wanted)
        }
    }
}
