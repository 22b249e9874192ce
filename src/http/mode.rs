use std::fmt;
use std::sync::Arc;

use bytes::Bytes;
use http::Response;

use super::Problem;
use crate::error::Error;
use crate::layer::{IntoError, WrapErrorLayer};
use crate::protocol::Readiness;

type Classify = dyn Fn(&Error) -> Option<Problem> + Send + Sync;
type Render = dyn Fn(&Problem, &Error) -> Response<Bytes> + Send + Sync;

/// The mode of a layer that answers failures over HTTP, chosen by [`WrapErrorLayer::http`].
#[derive(Clone)]
pub struct Http {
    hooks: Option<Arc<Hooks>>,
    pub(super) rewrite_plain_errors: bool,
    pub(super) readiness: Readiness,
}

#[derive(Clone, Default)]
struct Hooks {
    classify: Option<Arc<Classify>>,
    render: Option<Arc<Render>>,
}

impl Http {
    pub(super) fn classify_hook(&self) -> Option<&Classify> {
        self.hooks.as_ref()?.classify.as_deref()
    }

    pub(super) fn render_hook(&self) -> Option<&Render> {
        self.hooks.as_ref()?.render.as_deref()
    }

    fn hooks_mut(&mut self) -> &mut Hooks {
        Arc::make_mut(self.hooks.get_or_insert_default())
    }
}

impl fmt::Debug for Http {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Http")
            .field("rewrite_plain_errors", &self.rewrite_plain_errors)
            .field("readiness", &self.readiness)
            .finish_non_exhaustive()
    }
}

impl<C> WrapErrorLayer<IntoError, C> {
    /// Answers each failure with a [`Problem`] document, so the service never fails and axum's
    /// `Router::layer` or plain hyper takes it as it is.
    /// Needs the `http` or `axum` feature.
    ///
    /// | What happened | The client gets | Callback |
    /// |---|---|---|
    /// | an error or a panic | 500, with the error id and no text from the cause | yes |
    /// | tower's or tokio's `Elapsed`; `Overloaded` | 504; 503 | yes |
    /// | the failure is a [`Problem`] or an axum rejection | that problem, or its status and text | yes |
    /// | the handler built its own 5xx | that response | yes |
    /// | any other response | that response | no |
    /// | the body fails or panics | an aborted transfer | yes |
    ///
    /// The error's [context](Error::context) holds the [`StatusCode`](http::StatusCode) and a
    /// [`RequestInfo`](super::RequestInfo). Of nested layers, the innermost answers.
    ///
    /// ```
    /// use axum::{Router, routing::get};
    /// use wrap_error::WrapErrorLayer;
    ///
    /// let app: Router = Router::new()
    ///     .route("/", get(async || "hello"))
    ///     .layer(WrapErrorLayer::with_callback(|e| eprintln!("{e:#}")).http());
    /// ```
    pub fn http(self) -> WrapErrorLayer<Http, C> {
        self.with_mode(Http {
            hooks: None,
            rewrite_plain_errors: false,
            readiness: Readiness::default(),
        })
    }
}

impl<C> WrapErrorLayer<Http, C> {
    /// Chooses the answer to your own errors. `None`, or a panic, leaves it to the defaults.
    ///
    /// It isn't asked about responses that a handler built. A second call replaces the first.
    ///
    /// ```
    /// use std::num::ParseIntError;
    /// use http::StatusCode;
    /// use wrap_error::{WrapErrorLayer, http::Problem};
    ///
    /// let layer = WrapErrorLayer::new().http().classify(|e| {
    ///     e.find::<ParseIntError>()?;
    ///     Some(Problem::new(StatusCode::BAD_REQUEST).detail("expected a number"))
    /// });
    /// ```
    pub fn classify(
        mut self,
        classify: impl Fn(&Error) -> Option<Problem> + Send + Sync + 'static,
    ) -> Self {
        self.mode.hooks_mut().classify = Some(Arc::new(classify));
        self
    }

    /// Replaces the format of the answers. If `render` panics, the client gets the usual one.
    ///
    /// The returned body and headers are sent, always under the problem's status.
    ///
    /// ```
    /// use http::Response;
    /// use wrap_error::WrapErrorLayer;
    ///
    /// let layer = WrapErrorLayer::new().http().render(|problem, e| {
    ///     let text = format!("{} (error {})", problem.get_title(), e.id());
    ///     Response::builder().header("content-type", "text/plain").body(text.into()).unwrap()
    /// });
    /// ```
    pub fn render(
        mut self,
        render: impl Fn(&Problem, &Error) -> Response<Bytes> + Send + Sync + 'static,
    ) -> Self {
        self.mode.hooks_mut().render = Some(Arc::new(render));
        self
    }

    /// Whether plain-text and empty 4xx and 5xx responses, such as extractor rejections, become
    /// problems. The default is `false`.
    ///
    /// The status stays, and so do headers such as `Allow` and `Retry-After`. A 4xx's text becomes
    /// the `detail`; a 5xx's goes only to the callback and the log. Each gets an error id, and so
    /// each is reported, a 4xx as a [client fault](Error::is_client_fault).
    ///
    /// A body is left alone if it is compressed, or its size hint is not exact or above 16 KiB.
    pub fn rewrite_plain_errors(mut self, rewrite: bool) -> Self {
        self.mode.rewrite_plain_errors = rewrite;
        self
    }
}
