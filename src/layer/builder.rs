use std::borrow::Cow;
use std::sync::Arc;

use tower::Layer;

use super::context::{NoContext, WithContext};
use super::service::{IntoError, WrapError};
use super::settings::Settings;
use crate::error::{Error, Name};

/// Turns every error and panic of a service into one [`Error`], logs it, and calls your callback.
///
/// It watches `poll_ready`, `call` and the response future. Backpressure passes through.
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
/// In a spawned async block, rustc may refuse `service.oneshot(request).await` with "`From` is not
/// general enough" if the inner service's type names `BoxError`, as it does under tower's own
/// `Timeout`. Use `ready` and `call`, or box the future.
///
/// The mode `M` says what becomes of the error: [`IntoError`] returns it, and the modes that
/// `.http()` and `.grpc()` choose answer the client. `C` is what [`context`](Self::context) added.
#[derive(Clone, Debug)]
#[must_use = "a layer does nothing until it is applied to a service"]
pub struct WrapErrorLayer<M = IntoError, C = NoContext> {
    pub(crate) settings: Arc<Settings>,
    pub(crate) mode: M,
    context: C,
}

impl WrapErrorLayer {
    /// A layer that wraps and logs, with no callback.
    #[track_caller]
    pub fn new() -> Self {
        Self {
            settings: Arc::new(Settings::new()),
            mode: IntoError::new(),
            context: NoContext(()),
        }
    }

    /// A layer that also calls `callback`, once for each failure that passes it.
    ///
    /// The callback runs inline, after the inner future is dropped and before the error is
    /// returned, with no lock held. If it panics, that is logged and the failure still goes out.
    /// Use [`channel`](crate::channel) for slow or async work.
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
    /// A failure that already has that type leaves as it came, also out of tower's `BoxError`, so
    /// callers can match on it. Any other error, and a panic, leaves as `E::from(Error)`. The log and
    /// the callback hear of both.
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
    /// The callback only borrows an error that leaves as it came. [`Error::find`] gives its type
    /// there, and a clone has only its texts.
    ///
    /// For an `anyhow::Error` or a `BoxError`, leave this out and add tower's `map_err(Into::into)`.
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
    /// Changes this layer's settings, and not those of its earlier clones.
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

    /// Takes a value from each request, for [`Error::context`] to give back if the call fails.
    ///
    /// Call it again to attach values of other types. If `take` panics, that is logged and the
    /// call goes on without the value.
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

    /// Whether a panic becomes an error (the default), or goes on unwinding unreported.
    ///
    /// State that the panicking code shared may be left half updated, and its mutexes poisoned.
    pub fn catch_panics(self, catch: bool) -> Self {
        self.with(|settings| settings.catch_panics = catch)
    }

    /// Whether the callback hears of a response future or body that is dropped unfinished, as
    /// [`Phase::Cancelled`](crate::Phase::Cancelled). The default is `false`.
    ///
    /// A drop is all that a service sees of a disconnect, or of a timeout outside this layer. Under
    /// `.http()` and `.grpc()`, a request that is dropped before its response is always logged and
    /// counted. This option also logs and counts a dropped body, and a dropped call of a plain layer.
    pub fn report_cancelled(self, report: bool) -> Self {
        self.with(|settings| settings.report_cancelled = report)
    }

    /// Whether a server error that the service wrote itself is replaced by the layer's answer, under
    /// `.http()` or `.grpc()`. The default is `true`. Turn it off if your 5xx bodies are part of
    /// your API.
    ///
    /// Masking replaces the body of a 5xx, in any format, and a `Status` whose code blames the
    /// server, with its details and metadata. The client gets the same status or code, and the error
    /// id. A status's message, and a body of up to 16 KiB of text, go to the callback and the log.
    ///
    /// A `Problem`, a `classify` result and a 4xx stay as they are. An HTTP response keeps its
    /// headers, except those that describe the old body, such as `etag`. Of a status's metadata,
    /// `grpc-retry-pushback-ms`, `grpc-accept-encoding` and `x-request-id` stay.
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
