//! Errors as axum responses, and axum's rejections as problems.

use axum::body::Body;
use axum::extract::rejection;
use axum::response::{IntoResponse, Response};

use super::answer::{Author, Carried, default_problem};
use super::render::replace_body;
use super::{Problem, plain};
use crate::error::{Error, Link, exactly};

/// A safe problem document. Only a layer logs the failure and calls a callback.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let (mut head, ()) = http::Response::new(()).into_parts();
        let body = replace_body(&mut head, &default_problem(&self), self.id(), None);
        let author = Author::Fallback(head.status);
        Carried::put(&mut head, self, author);
        Response::from_parts(head, Body::from(body))
    }
}

/// The same as failing with an [`Error`] made from the problem.
impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        Error::from(self).into_response()
    }
}

/// The problem for one of axum's rejections, which share no trait that could be asked.
pub(super) fn rejection(error: Link<'_>) -> Option<Problem> {
    macro_rules! first_of {
        ($($name:ident)*) => {$(
            if let Some(rejection) = exactly::<rejection::$name>(error) {
                return Some(plain::with_text(rejection.status(), &rejection.body_text()));
            }
        )*};
    }
    first_of! {
        BytesRejection ExtensionRejection FormRejection JsonRejection MatchedPathRejection
        NestedPathRejection PathRejection QueryRejection RawFormRejection RawPathParamsRejection
        StringRejection

        FailedToBufferBody FailedToDeserializeForm FailedToDeserializeFormBody
        FailedToDeserializePathParams FailedToDeserializeQueryString InvalidFormContentType
        InvalidUtf8 InvalidUtf8InPathParam JsonDataError JsonSyntaxError LengthLimitError
        MatchedPathMissing MissingExtension MissingJsonContentType MissingPathParams
        UnknownBodyError
    }
    None
}
