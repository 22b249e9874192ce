use std::fmt;
use std::sync::Arc;

use tonic::Status;
use tonic::server::NamedService;

use crate::error::Error;
use crate::layer::{IntoError, WrapError, WrapErrorLayer};
use crate::protocol::Readiness;

type Classify = dyn Fn(&Error) -> Option<Status> + Send + Sync;

/// The mode of a layer that answers failures over gRPC, chosen by [`WrapErrorLayer::grpc`].
#[derive(Clone)]
pub struct Grpc {
    pub(super) classify: Option<Arc<Classify>>,
    pub(super) readiness: Readiness,
}

impl fmt::Debug for Grpc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grpc")
            .field("readiness", &self.readiness)
            .finish_non_exhaustive()
    }
}

impl<C> WrapErrorLayer<IntoError, C> {
    /// Answers each failure with a gRPC status, so the service never fails. Give the layer to
    /// tonic's `Server::layer`, or put it around one service for `add_service`.
    /// Needs the `tonic` feature.
    ///
    /// | What happened | The client gets |
    /// |---|---|
    /// | an error or a panic; `Status::from(Error)` | INTERNAL, with the error id and no text from the cause |
    /// | tower's or tokio's `Elapsed`; `Overloaded` | `DEADLINE_EXCEEDED`; `RESOURCE_EXHAUSTED` |
    /// | the failure is a [`Status`] | its code, message, details and metadata |
    /// | a `Status` lies under another error | INTERNAL |
    /// | a response stream fails or panics | the items so far, then the status |
    ///
    /// The callback hears of them all. The error's [context](Error::context) holds the
    /// [`Code`](tonic::Code) and a [`RequestInfo`](crate::http::RequestInfo). A status is trimmed
    /// to fit clients' 8 KiB limit, and keeps its code. Of nested layers, the innermost answers.
    ///
    /// ```
    /// use tonic::transport::Server;
    /// use wrap_error::WrapErrorLayer;
    ///
    /// let layer = WrapErrorLayer::with_callback(|e| eprintln!("{e:#}")).grpc();
    /// let server = Server::builder().layer(layer);
    /// ```
    pub fn grpc(self) -> WrapErrorLayer<Grpc, C> {
        self.with_mode(Grpc {
            classify: None,
            readiness: Readiness::default(),
        })
    }
}

impl<C> WrapErrorLayer<Grpc, C> {
    /// Chooses the answer to your own errors. `None`, an OK status or a panic leaves it to the
    /// defaults.
    ///
    /// It is asked about a handler's own [`Status`] too. A second call replaces the first.
    ///
    /// ```
    /// use std::num::ParseIntError;
    /// use tonic::Status;
    /// use wrap_error::WrapErrorLayer;
    ///
    /// let layer = WrapErrorLayer::new().grpc().classify(|e| {
    ///     e.find::<ParseIntError>()?;
    ///     Some(Status::invalid_argument("expected a number"))
    /// });
    /// ```
    pub fn classify(
        mut self,
        classify: impl Fn(&Error) -> Option<Status> + Send + Sync + 'static,
    ) -> Self {
        self.mode.classify = Some(Arc::new(classify));
        self
    }
}

impl<S: NamedService, M, C> NamedService for WrapError<S, M, C> {
    const NAME: &'static str = S::NAME;
}
