//! Wrapping and reporting the failure of a request.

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
use crate::classify::would_choose_reset;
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
    InResponse,
}

impl<P: Describe> Exchange<P> {
    /// Starts the report of an `Err` or a panic.
    pub(crate) fn receive(&self, failure: Failure, phase: Phase) -> Reporting<'_, P> {
        self.receive_as(failure, phase, Arrival::Failed)
    }

    /// Starts the report of a failure that came in a response or in trailers which the service made.
    pub(crate) fn receive_response(&self, failure: Failure, phase: Phase) -> Reporting<'_, P> {
        self.receive_as(failure, phase, Arrival::InResponse)
    }

    fn receive_as(&self, failure: Failure, phase: Phase, arrival: Arrival) -> Reporting<'_, P> {
        let request = self.request.to_info();
        let context = Arc::new(RequestContext {
            operation: P::operation(&request, &self.saved),
            request,
            path_secrets: self.request.path_secrets().map(Box::new),
            code: OnceLock::new(),
            came_in_response: matches!(arrival, Arrival::InResponse),
            users: self.context.clone(),
        });
        let frame = self.settings.frame(Name::OfRequest, Some(context.clone()));
        let span = self.span.as_ref().map(Span::enter);
        let mut error = Settings::adopt(failure, frame, phase);
        request::add_trail_to(&mut error);
        // The request has its failure now, so no layer further out may take a note for the cause.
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

    /// Reports a failure that no answer can tell the client of, under the code that it has or had.
    pub(crate) fn abandon(&self, failure: Failure, phase: Phase, code: Option<P::Code>) -> Error {
        let mut failure = self.receive(failure, phase);
        failure.answered_with(code, Blame::Server);
        failure.finish()
    }

    /// Reports a body's failure, and gives the error that makes the server abort the transfer.
    pub(crate) fn abort(&self, failure: Failure, code: Option<P::Code>) -> Error {
        let error = self.abandon(failure, Phase::Stream, code);
        if would_choose_reset(&error) {
            error.with_types_hidden()
        } else {
            error
        }
    }
}

/// A request's failure, between being wrapped and being reported.
#[allow(missing_debug_implementations)]
pub struct Reporting<'a, P: Describe> {
    error: Error,
    pub(crate) exchange: &'a Exchange<P>,
    context: Arc<RequestContext<P>>,
    /// How the request's own body caused the failure, if it did.
    pub(crate) upload_fault: Option<UploadFault>,
    /// As in [`RequestFields`].
    pub(crate) is_handled: bool,
    _span: Option<Entered<'a>>,
}

impl<P: Describe> Reporting<'_, P> {
    /// What the user's hook makes of the failure, if there is a hook and it doesn't panic.
    pub(crate) fn classify<A>(&self, hook: Option<impl FnOnce(&Error) -> Option<A>>) -> Option<A> {
        let hook = hook?;
        contain("the classify hook", || hook(self))?
    }

    pub(crate) fn set_id(&mut self, id: ErrorId) {
        self.error.set_id(id);
    }

    /// Records the answer's code, and whom that code blames. A broken upload is the client's fault
    /// under any code.
    pub(crate) fn answered_with(&mut self, code: Option<P::Code>, blame: Blame) {
        let blame = self.upload_fault.map_or(blame, |_| Blame::Client);
        if let Some(code) = code {
            self.context.code.get_or_init(|| code);
        }
        self.error.history_mut().answered_blame = Some(blame);
    }

    /// Adds the header of `error_id_header`, if the layer has one.
    pub(crate) fn put_id(&self, headers: &mut HeaderMap) {
        if let Some(name) = &self.exchange.settings.answers.error_id_header {
            headers.insert(name, self.id().header_value());
        }
    }

    /// Blames, counts, logs and calls back, now that the answer is settled.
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

/// The context in the frame of a request's failure.
struct RequestContext<P: Describe> {
    operation: String,
    request: RequestInfo,
    path_secrets: Option<Box<PathSecrets>>,
    /// Set later than the rest, which the classify hook may use to choose it.
    code: OnceLock<P::Code>,
    came_in_response: bool,
    /// The values of the layer's `context` hooks.
    users: Option<Arc<dyn Context>>,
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
        self.code.get().copied().map(P::number)
    }

    fn get(&self, wanted: TypeId) -> Option<&dyn Any> {
        if wanted == TypeId::of::<RequestInfo>() {
            Some(&self.request)
        } else if wanted == TypeId::of::<P::Code>() {
            Some(self.code.get()?)
        } else {
            self.users.as_ref()?.get(wanted)
        }
    }
}
