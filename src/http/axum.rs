//! Converts an [`Error`] into an axum response, and axum's rejections into an [`Error`].

use std::convert::Infallible;

use axum::body::Body;
use axum::response::{IntoResponse, IntoResponseParts, Response, ResponseParts};

use super::send::problem_for;
use super::{document, head};
use crate::answer::carried::{self, Writer};
use crate::error::{Error, Failure, Kind, Problem};
use crate::foreign::axum::with_rejections;

/// Answers with a problem document that is safe to show to a client. The conversion reports
/// nothing: only a layer logs the failure and calls the callback.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let (mut head, ()) = http::Response::new(()).into_parts();
        let problem = problem_for(&self);
        head::adapt(&mut head, &problem);
        let body = document::write(&problem, self.id());
        let (status, length) = (head.status, body.len());
        carried::put(
            &mut head.extensions,
            self,
            Writer::Fallback { status, length },
        );
        Response::from_parts(head, Body::from(body))
    }
}

/// Answers exactly as `Error::from(problem)` does.
impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        Error::from(self).into_response()
    }
}

/// Attaches the error to a response of your own, so that the layer can report the cause. The
/// status, the headers and the body don't change.
///
/// The layer reports the error at any status: as an ERROR for a 5xx, and otherwise as a WARN. If
/// the response already carries an error, the earlier error stays. Without axum, put the error in
/// the response's extensions.
///
/// ```
/// use axum::{http::StatusCode, response::IntoResponse};
/// use wrap_error::Error;
///
/// let cause = "x".parse::<u8>().unwrap_err();
/// let response = (StatusCode::BAD_REQUEST, Error::new(cause), "A number, please.").into_response();
/// ```
impl IntoResponseParts for Error {
    type Error = Infallible;

    fn into_response_parts(
        mut self,
        mut parts: ResponseParts,
    ) -> Result<ResponseParts, Infallible> {
        // The `Error::new` call is usually in an `into_response` that all of a service's faults
        // pass through, so mark the frame as shared by unrelated faults.
        if let Some(frame) = self.by_hand_frame() {
            frame.kind = Kind::Shared;
        }
        if !carried::has_error(parts.extensions()) {
            parts.extensions_mut().insert(self);
        }
        Ok(parts)
    }
}

macro_rules! from_each {
    ($($rejection:ty),*) => {$(
        /// Wraps the rejection, and records the line of the `?`. The client gets the rejection's
        /// status, and for a 4xx the text too.
        impl From<$rejection> for Error {
            #[track_caller]
            fn from(rejection: $rejection) -> Self {
                Self::converted(Failure::new(rejection))
            }
        }
    )*};
}
const _: () = with_rejections!(from_each);
