//! `WrapErrorLayer::http`, and the builder methods that only the HTTP mode has.

use std::sync::Arc;

use bytes::Bytes;
use http::Response;

use super::mode::Http;
use crate::answer::Readiness;
use crate::error::{Error, Problem};
use crate::layer::{IntoError, WrapErrorLayer};

impl<C> WrapErrorLayer<IntoError, C> {
    /// Answers each failure with a [`Problem`] document. Needs the `http` or `axum` feature.
    ///
    /// The resulting service never fails, so axum's `Router::layer` and plain hyper accept the
    /// service directly. The [module's page](crate::http) says which answer each failure gets.
    ///
    /// The error's [context](Error::context) holds the [`StatusCode`](http::StatusCode) and a
    /// [`RequestInfo`](super::RequestInfo).
    ///
    /// ```
    /// use axum::{Router, routing::get};
    /// use wrap_error::WrapErrorLayer;
    ///
    /// let app: Router = Router::new()
    ///     .route("/", get(async || "hello"))
    ///     .layer(WrapErrorLayer::with_callback(|e| eprintln!("{}", e.redacted())).http());
    /// ```
    pub fn http(self) -> WrapErrorLayer<Http, C> {
        self.with_mode(Http(Readiness::default()))
    }
}

impl<C> WrapErrorLayer<Http, C> {
    /// Sets a hook that chooses the answer to your own errors. If the hook returns `None` or
    /// panics, the client gets the default answer.
    ///
    /// The hook isn't called for responses that a handler built. Calling `classify` again replaces
    /// the hook.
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
        self,
        classify: impl Fn(&Error) -> Option<Problem> + Send + Sync + 'static,
    ) -> Self {
        self.with(|settings| settings.answers.choose_problem = Some(Arc::new(classify)))
    }

    /// Replaces the format of the answers. If `render` panics, the client gets the usual problem
    /// document.
    ///
    /// The client gets the body and the headers that `render` returns, plus the problem's headers.
    /// The status is always the problem's.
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
        self,
        render: impl Fn(&Problem, &Error) -> Response<Bytes> + Send + Sync + 'static,
    ) -> Self {
        self.with(|settings| settings.answers.render = Some(Arc::new(render)))
    }

    /// Sets whether plain-text and empty 4xx and 5xx responses, such as extractor rejections,
    /// become problem documents. The default is `false`.
    ///
    /// The status stays, and so do headers such as `Allow` and `Retry-After`. A 4xx's text becomes
    /// the `detail`, and a 5xx's text goes only to the callback and the log. Each rewritten
    /// response gets an error id and is reported, a 4xx as a
    /// [client fault](Error::is_client_fault).
    ///
    /// A body isn't rewritten if it is compressed, or if the size hint is inexact or above 16 KiB.
    pub fn rewrite_plain_errors(self, rewrite: bool) -> Self {
        self.with(|settings| settings.answers.rewrite_plain_errors = rewrite)
    }
}
