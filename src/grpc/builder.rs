use std::sync::Arc;

use tonic::Status;
use tonic::server::NamedService;

use super::mode::Grpc;
use crate::answer::Readiness;
use crate::error::Error;
use crate::layer::{IntoError, WrapError, WrapErrorLayer};

impl<C> WrapErrorLayer<IntoError, C> {
    /// Answers each failure with a gRPC status, so the service never fails. Pass the layer to
    /// tonic's `Server::layer`, or wrap a single service for `add_service`. Needs the `tonic`
    /// feature.
    ///
    /// The [table of answers](crate::http#answers) says which status each failure gets. The error's
    /// [context](Error::context) holds the [`Code`](tonic::Code) and a
    /// [`RequestInfo`](crate::http::RequestInfo).
    ///
    /// ```
    /// use tonic::transport::Server;
    /// use wrap_error::WrapErrorLayer;
    ///
    /// let layer = WrapErrorLayer::with_callback(|e| eprintln!("{}", e.redacted())).grpc();
    /// let server = Server::builder().layer(layer);
    /// ```
    pub fn grpc(self) -> WrapErrorLayer<Grpc, C> {
        self.with_mode(Grpc(Readiness::default()))
    }
}

impl<C> WrapErrorLayer<Grpc, C> {
    /// Sets a hook that chooses the status for your own errors. If the hook returns `None` or an OK
    /// status, or panics, the default answer applies.
    ///
    /// The hook is also called for a [`Status`] that a handler returns. Calling `classify` again
    /// replaces the hook.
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
        self,
        classify: impl Fn(&Error) -> Option<Status> + Send + Sync + 'static,
    ) -> Self {
        self.with(|settings| settings.answers.choose_status = Some(Arc::new(classify)))
    }

    /// Sets how many bytes of headers your clients accept. The default is 8 KiB, above which
    /// several clients refuse a status and report another code.
    ///
    /// The layer trims a status to this size, measured after encoding and with HTTP/2's overhead
    /// for each field. A sixteenth of the size, but from 128 to 512 bytes, is reserved for headers
    /// that the server adds. A size below 384 is raised to 384, which holds a code and an error id.
    ///
    /// The largest details and metadata are removed first, until 1 KiB of the message fits. Then
    /// the message is cut at a character boundary, and so is the message's copy in rich details.
    /// The callback gets the untrimmed status.
    pub fn max_status_size(self, bytes: usize) -> Self {
        self.with(|settings| settings.answers.max_status_size = Some(bytes))
    }
}

impl<S: NamedService, M, C> NamedService for WrapError<S, M, C> {
    const NAME: &'static str = S::NAME;
}
