//! All that a layer was configured with, and what it does with a failure.

use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::sync::Arc;

use tower::BoxError;

use crate::catch::{Fault, Guarded};
use crate::error::{Attachment, Draft, Error, Failure, Frame, Name, Phase, Values};
use crate::report::{Policy, Scene};

/// A hook whose type only the layer's own type parameters know.
pub(crate) type Erased = Arc<dyn Any + Send + Sync>;

#[derive(Clone)]
pub struct Settings {
    pub(super) location: &'static Location<'static>,
    pub(super) name: Option<Name>,
    pub(crate) switches: Switches,
    pub(crate) policy: Policy,
    /// The functions given to `context`, in order.
    pub(super) takers: Vec<Erased>,
    pub(super) mode_hooks: Option<Erased>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Switches {
    pub(crate) catch_panics: bool,
    pub(crate) report_cancelled: bool,
    pub(crate) mask_server_errors: bool,
}

impl Settings {
    pub(super) fn new(location: &'static Location<'static>, policy: Policy) -> Self {
        Self {
            location,
            name: None,
            switches: Switches {
                catch_panics: true,
                report_cancelled: false,
                mask_server_errors: false,
            },
            policy,
            takers: Vec::new(),
            mode_hooks: None,
        }
    }

    /// The hooks of the protocol that the layer speaks.
    pub(crate) fn mode_hooks<H: 'static>(&self) -> Option<&H> {
        self.mode_hooks.as_ref()?.downcast_ref()
    }

    /// What a fault comes to. A panic that this layer doesn't catch goes on unwinding.
    #[inline]
    pub(crate) fn admit(&self, fault: Fault<impl Into<BoxError> + 'static>) -> Failure {
        match fault {
            Fault::Panic(unwind) if !self.switches.catch_panics => unwind.resume(),
            Fault::Panic(unwind) => {
                let _redacting = self.policy.redacting();
                Failure::Other(unwind.into())
            }
            Fault::Error(error) => Failure::new(error),
        }
    }

    /// The same for the fault of a future or a body, which is dropped first.
    #[inline]
    pub(crate) fn admit_from<T>(
        &self,
        failed: Pin<&mut Guarded<T>>,
        fault: Fault<impl Into<BoxError> + 'static>,
    ) -> Failure {
        self.discard(failed);
        self.admit(fault)
    }

    #[inline]
    pub(crate) fn discard<T>(&self, done: Pin<&mut Guarded<T>>) {
        let _redacting = self.policy.redacting();
        done.discard();
    }

    #[inline]
    pub(crate) fn frame(&self, unnamed: Name, attachment: Option<Arc<dyn Attachment>>) -> Frame {
        Frame::new(
            self.name.clone().unwrap_or(unnamed),
            self.location,
            attachment,
        )
    }

    /// Wraps a failure that belongs to no HTTP or gRPC request.
    #[inline(always)]
    pub(crate) fn wrap(
        &self,
        failure: Failure,
        phase: Phase,
        attachment: Option<Arc<dyn Attachment>>,
    ) -> Draft {
        let draft = Draft::wrap(
            failure,
            self.frame(Name::Static("service"), attachment),
            phase,
        );
        // A service that isn't ready is dead, and a `Buffer` gives its error to every caller.
        if phase == Phase::Ready {
            draft.lasting()
        } else {
            draft
        }
    }

    /// Wraps and reports a failure that no client is waiting to hear of.
    #[cold]
    pub(crate) fn fail(
        &self,
        failure: Failure,
        phase: Phase,
        attachment: Option<Arc<dyn Attachment>>,
    ) -> Error {
        let _redacting = self.policy.redacting();
        self.policy
            .report(self.wrap(failure, phase, attachment), &Scene::PLAIN)
    }

    /// The same for the fault of a future. It is the usual way to fail, so it is made in one piece.
    #[inline(always)]
    pub(super) fn fail_call<F>(
        &self,
        failed: Pin<&mut Guarded<F>>,
        fault: Fault<impl Into<BoxError> + 'static>,
        mut values: impl Values,
    ) -> Error {
        let _redacting = self.policy.redacting();
        failed.discard();
        let draft = self.wrap(self.admit(fault), Phase::Call, values.share());
        self.policy.report(draft, &Scene::PLAIN)
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frame = self
            .name
            .clone()
            .map(|name| Frame::new(name, self.location, None));
        f.debug_struct("Settings")
            .field("name", &frame.as_ref().map(Frame::operation))
            .field("callback", &self.policy.callback.is_some())
            .field("catch_panics", &self.switches.catch_panics)
            .field("report_cancelled", &self.switches.report_cancelled)
            .field("mask_server_errors", &self.switches.mask_server_errors)
            .finish_non_exhaustive()
    }
}
