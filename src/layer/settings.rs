//! A layer's configuration, and the steps that every mode uses to wrap a failure.

use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use tower::BoxError;

use crate::catch::{Caught, Redacting};
#[cfg(feature = "http")]
use crate::error::Problem;
use crate::error::{Context, Error, Failure, Frame, Kind, Name, Phase, Values};
use crate::report::{Hook, Policy, RequestFields, wrap};
use crate::request::{self, Notes, Scope};

/// A layer's configuration. The layer, the services and the futures share one `Arc<Settings>`,
/// because axum clones services often.
#[derive(Clone)]
pub struct Settings {
    /// Where the user created the layer, which is the location of the layer's frame.
    location: &'static Location<'static>,
    pub(super) name: Option<Name>,
    pub(crate) catch_panics: bool,
    pub(crate) report_cancelled: bool,
    pub(crate) mask_server_errors: bool,
    pub(crate) answers: Answers,
    pub(crate) policy: Policy,
    /// The hooks passed to `context`, in order. The types are erased here, and each `WithContext`
    /// in the layer's type downcasts one hook.
    pub(super) context_hooks: Vec<Arc<dyn Any + Send + Sync>>,
}

/// The user's hook that turns a [`Problem`] into an HTTP response.
#[cfg(feature = "http")]
type Render = dyn Fn(&Problem, &Error) -> http::Response<bytes::Bytes> + Send + Sync;

/// The settings that only the `.http()` and `.grpc()` modes read.
#[derive(Clone, Default)]
pub(crate) struct Answers {
    #[cfg(any(feature = "http", feature = "tonic"))]
    pub(crate) error_id_header: Option<http::HeaderName>,
    #[cfg(feature = "http")]
    pub(crate) choose_problem: Option<Hook<Option<Problem>>>,
    #[cfg(feature = "http")]
    pub(crate) render: Option<Arc<Render>>,
    #[cfg(feature = "tonic")]
    pub(crate) choose_status: Option<Hook<Option<tonic::Status>>>,
    pub(crate) rewrite_plain_errors: bool,
    pub(crate) max_status_size: Option<usize>,
}

impl Settings {
    #[track_caller]
    pub(super) fn new() -> Self {
        Self {
            location: Location::caller(),
            name: None,
            catch_panics: true,
            report_cancelled: false,
            mask_server_errors: true,
            answers: Answers::default(),
            policy: Policy::default(),
            context_hooks: Vec::new(),
        }
    }

    /// Opens the [`Scope`] for one call or poll of a request. `notes` are the request's notes so
    /// far.
    #[inline]
    pub(crate) fn enter(&self, notes: Notes) -> Scope {
        Scope::enter(notes, self.catch_panics, self.policy.redact.as_ref())
    }

    /// Converts a caught error or panic to a [`Failure`]. Under `catch_panics(false)`, a panic
    /// resumes unwinding instead.
    #[cold]
    pub(crate) fn failure_or_resume(
        &self,
        caught: Caught<impl Into<BoxError> + 'static>,
    ) -> Failure {
        match caught {
            Caught::Panic(unwind) if !self.catch_panics => unwind.resume(),
            caught => caught.into(),
        }
    }

    /// Returns the layer's frame, named `default_name` unless the user named the layer.
    pub(crate) fn frame(&self, default_name: Name, context: Option<Arc<dyn Context>>) -> Frame {
        let name = self.name.clone().unwrap_or(default_name);
        Frame::of_kind(Kind::Shared, name, self.location).with_context(context)
    }

    /// Wraps `failure` with `frame`, and stores the active `redact` hooks in the error, so that
    /// later reports and `Error::redacted` apply the hooks too.
    pub(crate) fn wrap_failure(failure: Failure, frame: Frame, phase: Phase) -> Error {
        let mut error = wrap(failure, frame, phase);
        // An inner layer may have reported this failure and returned the user's own error type,
        // which can't record a report. If the texts match, continue with the id and the history of
        // the inner report, so that the failure is logged and counted once.
        let is_same = |kept: &Error| {
            let texts = kept.raw_texts().list;
            !texts.is_empty() && !error.is_panic() && error.raw_texts().list.ends_with(&texts)
        };
        if let Some(kept) = request::take_kept().filter(is_same) {
            error.set_id(kept.id());
            error.history_mut().clone_from(kept.history());
        }
        if let Some(redact) = Redacting::current() {
            error.history_mut().redact = Some(redact);
        }
        // A service whose `poll_ready` fails is dead, and a `Buffer` returns that error to every
        // caller. Share the history between the clones, so that each layer reports only once.
        if phase == Phase::Ready {
            error.history_mut().make_lasting();
        }
        error
    }

    /// Wraps `failure`, adds the request's earlier failures, and reports the error. Use this method
    /// when there is no HTTP or gRPC request to answer, as in a plain layer.
    #[cold]
    pub(crate) fn fail(&self, failure: Failure, phase: Phase, context: &mut impl Values) -> Error {
        let frame = self.frame(Name::Static("service"), context.share());
        let mut error = Self::wrap_failure(failure, frame, phase);
        request::add_trail_to(&mut error);
        self.policy.report(error, &RequestFields::default())
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frame = self.name.clone().map(|name| self.frame(name, None));
        f.debug_struct("Settings")
            .field("name", &frame.as_ref().map(Frame::operation))
            .field("callback", &self.policy.callback.is_some())
            .field("catch_panics", &self.catch_panics)
            .field("report_cancelled", &self.report_cancelled)
            .field("mask_server_errors", &self.mask_server_errors)
            .field("rewrite_plain_errors", &self.answers.rewrite_plain_errors)
            .field("max_status_size", &self.answers.max_status_size)
            .finish_non_exhaustive()
    }
}
