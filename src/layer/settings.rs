//! All that a layer was configured with, and what it does with a failure.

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

/// A layer, its services and their futures share one of these, since axum clones them often.
#[derive(Clone)]
pub struct Settings {
    location: &'static Location<'static>,
    pub(super) name: Option<Name>,
    pub(crate) catch_panics: bool,
    pub(crate) report_cancelled: bool,
    pub(crate) mask_server_errors: bool,
    pub(crate) answers: Answers,
    pub(crate) policy: Policy,
    /// The functions given to `context`, in order. Only the layer's type parameters know their types.
    pub(super) takers: Vec<Arc<dyn Any + Send + Sync>>,
}

#[cfg(feature = "http")]
type Render = dyn Fn(&Problem, &Error) -> http::Response<bytes::Bytes> + Send + Sync;

/// The settings that only a protocol reads.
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
            takers: Vec::new(),
        }
    }

    /// Starts or resumes this layer's work on a request.
    #[inline]
    pub(crate) fn enter(&self, notes: Notes) -> Scope {
        Scope::enter(notes, self.catch_panics, self.policy.redact.as_ref())
    }

    /// The failure to report. A panic that this layer doesn't catch goes on unwinding.
    #[cold]
    pub(crate) fn admit(&self, caught: Caught<impl Into<BoxError> + 'static>) -> Failure {
        match caught {
            Caught::Panic(unwind) if !self.catch_panics => unwind.resume(),
            caught => caught.into(),
        }
    }

    /// The layer's frame. `unnamed` is its name if the user gave it none.
    pub(crate) fn frame(&self, unnamed: Name, context: Option<Arc<dyn Context>>) -> Frame {
        let name = self.name.clone().unwrap_or(unnamed);
        Frame::of_kind(Kind::Shared, name, self.location).with_context(context)
    }

    /// Wraps a failure, which from now on passes the `redact` hooks that are in force.
    pub(crate) fn adopt(failure: Failure, frame: Frame, phase: Phase) -> Error {
        let mut error = wrap(failure, frame, phase);
        // An inner layer has reported the user's own error, and couldn't record that in the error.
        let is_same = |kept: &Error| error.raw_texts().list.ends_with(&kept.raw_texts().list);
        if let Some(kept) = request::take_kept().filter(is_same) {
            error.set_id(kept.id());
            error.history_mut().clone_from(kept.history());
        }
        if let Some(redact) = Redacting::current() {
            error.history_mut().redact = Some(redact);
        }
        // A service that isn't ready is dead, and a `Buffer` gives its error to every caller.
        if phase == Phase::Ready {
            error.history_mut().make_lasting();
        }
        error
    }

    /// Wraps and reports a failure that no HTTP or gRPC client is waiting to hear of.
    #[cold]
    pub(crate) fn fail(&self, failure: Failure, phase: Phase, context: &mut impl Values) -> Error {
        let frame = self.frame(Name::Static("service"), context.share());
        let mut error = Self::adopt(failure, frame, phase);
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
