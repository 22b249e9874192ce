//! [`WrapErrorLayer`] and the general builder methods. `logging.rs` has the methods for the log.

use std::borrow::Cow;
use std::sync::Arc;

use tower::Layer;

use super::context::{NoContext, WithContext};
use super::service::{IntoError, WrapError};
use super::settings::Settings;
use crate::error::{Error, Name};

/// Turns every error and panic of a service into an [`Error`], logs the failure, and calls your
/// callback.
///
/// The layer covers `poll_ready`, `call` and the response future. Backpressure passes through.
///
/// ```
/// use tower::{Layer, ServiceExt, service_fn};
/// use wrap_error::WrapErrorLayer;
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let layer = WrapErrorLayer::with_callback(|e| eprintln!("{}", e.redacted()))
///     .name("checkout")
///     .context(|order: &u64| *order);
/// let service = layer.layer(service_fn(|_: u64| async { Err::<(), _>("card declined") }));
///
/// let error = service.oneshot(7).await.unwrap_err();
/// assert_eq!(format!("{error:#}"), "checkout failed: card declined");
/// assert_eq!(error.context::<u64>(), Some(&7));
/// # }
/// ```
///
/// The mode `M` decides what becomes of the error: [`IntoError`] returns the error, and the modes
/// of `.http()` and `.grpc()` answer the client. `C` lists the hooks that
/// [`context`](Self::context) added.
///
/// # "`From` is not general enough"
///
/// In a spawned async block, rustc may reject `service.oneshot(request).await` with this message if
/// the inner service's type names `BoxError`, as happens under tower's `Timeout`. Use `ready` and
/// `call`, or box the future.
#[derive(Clone, Debug)]
#[must_use = "a layer does nothing until it is applied to a service"]
pub struct WrapErrorLayer<M = IntoError, C = NoContext> {
    pub(crate) settings: Arc<Settings>,
    pub(crate) mode: M,
    context: C,
}

impl WrapErrorLayer {
    /// Creates a layer that wraps and logs failures, with no callback.
    #[track_caller]
    pub fn new() -> Self {
        Self {
            settings: Arc::new(Settings::new()),
            mode: IntoError::new(),
            context: NoContext(()),
        }
    }

    /// Creates a layer that wraps and logs failures, and calls `callback` once for each failure.
    ///
    /// The callback runs inline, after the inner future is dropped and before the error is
    /// returned, with no lock held. If the callback panics, the panic is logged and the original
    /// failure is still returned. Use [`channel`](crate::channel) for slow or async work.
    #[track_caller]
    pub fn with_callback(callback: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        Self::new().with(|settings| settings.policy.callback = Some(Arc::new(callback)))
    }
}

impl Default for WrapErrorLayer {
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

impl<C> WrapErrorLayer<IntoError, C> {
    /// Makes the service fail with your own error type.
    ///
    /// An error that already has the type `E` is returned unchanged, even from inside tower's
    /// `BoxError`, so callers can match on the variants. Any other error, and a panic, is returned
    /// as `E::from(Error)`. Both kinds of failure reach the log and the callback.
    ///
    /// ```
    /// use tower::{BoxError, Layer, ServiceExt, service_fn};
    /// use wrap_error::WrapErrorLayer;
    ///
    /// #[derive(Debug, thiserror::Error)]
    /// enum ShopError {
    ///     #[error("no such order")]
    ///     NotFound,
    ///     #[error(transparent)]
    ///     Unexpected(#[from] wrap_error::Error),
    /// }
    ///
    /// async fn order(id: &str) -> Result<String, BoxError> {
    ///     let _: u64 = id.parse()?;
    ///     Err(ShopError::NotFound.into())
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let orders = WrapErrorLayer::new().into_error::<ShopError>().layer(service_fn(order));
    /// assert!(matches!(orders.clone().oneshot("7").await, Err(ShopError::NotFound)));
    /// assert!(matches!(orders.oneshot("x").await, Err(ShopError::Unexpected(_))));
    /// # }
    /// ```
    ///
    /// The callback only borrows an error that is returned unchanged. [`Error::find`] finds the `E`
    /// during the callback, but a clone of the [`Error`] keeps only the text of the `E`.
    ///
    /// To fail with an `anyhow::Error` or a `BoxError`, add tower's `map_err(Into::into)` instead
    /// of calling this method.
    pub fn into_error<E>(self) -> WrapErrorLayer<IntoError<E>, C>
    where
        E: From<Error> + std::error::Error + 'static,
    {
        self.with_mode(IntoError::new())
    }

    pub(crate) fn with_mode<M>(self, mode: M) -> WrapErrorLayer<M, C> {
        WrapErrorLayer {
            settings: self.settings,
            mode,
            context: self.context,
        }
    }
}

impl<M, C> WrapErrorLayer<M, C> {
    /// Applies `change` to this layer's settings. Earlier clones of the layer keep the old
    /// settings.
    pub(crate) fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(Arc::make_mut(&mut self.settings));
        self
    }

    /// Names the [operation](Error::operation).
    ///
    /// The default is `service`, or the method and route for HTTP, or the method for gRPC.
    pub fn name(self, name: impl Into<Cow<'static, str>>) -> Self {
        let name = match name.into() {
            Cow::Borrowed(name) => Name::Static(name),
            Cow::Owned(name) => Name::Owned(name.into()),
        };
        self.with(|settings| settings.name = Some(name))
    }

    /// Takes a value from each request. If the call fails, [`Error::context`] returns the value.
    ///
    /// Call `context` again to attach values of other types. If `take` panics, the panic is logged
    /// and the call continues without the value.
    pub fn context<F, Request, T>(mut self, take: F) -> WrapErrorLayer<M, WithContext<F, C>>
    where
        F: Fn(&Request) -> T + Send + Sync + 'static,
        T: Send + Sync + 'static,
    {
        WrapErrorLayer {
            context: WithContext::new(Arc::make_mut(&mut self.settings), take, self.context),
            settings: self.settings,
            mode: self.mode,
        }
    }

    /// Sets whether a panic becomes an error (the default), or continues to unwind unreported.
    ///
    /// After a caught panic, shared state may be half updated, and mutexes may be poisoned.
    pub fn catch_panics(self, catch: bool) -> Self {
        self.with(|settings| settings.catch_panics = catch)
    }

    /// Sets whether the callback is called when a response future or body is dropped unfinished.
    /// The error then has [`Phase::Cancelled`](crate::Phase::Cancelled). The default is `false`.
    ///
    /// A service sees a disconnect, or a timeout outside this layer, only as a drop. Under
    /// `.http()` and `.grpc()`, a request that is dropped before the response is always logged and
    /// counted. This option also logs and counts a dropped body, and a dropped call of a layer that
    /// has neither mode.
    pub fn report_cancelled(self, report: bool) -> Self {
        self.with(|settings| settings.report_cancelled = report)
    }

    /// Sets whether the layer's answer replaces a server error that the service wrote itself, under
    /// `.http()` or `.grpc()`. The default is `true`. Pass `false` if your 5xx bodies are part of
    /// your API.
    ///
    /// Masking replaces the body of a 5xx, in any format. For gRPC, masking replaces a `Status`
    /// whose code blames the server, including the details and metadata. The client gets the
    /// original status or code, and the error id. The message of a `Status`, and a body of up to 16
    /// KiB of text, go to the callback and the log.
    ///
    /// A `Problem`, a `classify` result and a 4xx are not masked. A masked HTTP response loses only
    /// the headers that describe the old body, such as `etag`. A masked `Status` keeps the metadata
    /// `grpc-retry-pushback-ms`, `grpc-accept-encoding` and `x-request-id`.
    pub fn mask_server_errors(self, mask: bool) -> Self {
        self.with(|settings| settings.mask_server_errors = mask)
    }
}

impl<S, M: Clone, C: Clone> Layer<S> for WrapErrorLayer<M, C> {
    type Service = WrapError<S, M, C>;

    fn layer(&self, inner: S) -> Self::Service {
        WrapError {
            inner,
            settings: Arc::clone(&self.settings),
            mode: self.mode.clone(),
            context: self.context.clone(),
        }
    }
}
