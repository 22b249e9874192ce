pub(crate) use axum::extract::MatchedPath;
use axum::extract::OriginalUri;
use http::{Extensions, StatusCode, Uri};
use http_body_util::LengthLimitError;

use super::link::{Link, downcast};

/// Invokes the macro `$then` with axum's rejection types. The types are listed because they share
/// no trait that a `dyn Error` could be downcast to.
macro_rules! with_rejections {
    ($then:ident) => {{
        use axum::extract::rejection as r;
        $then!(
            r::BytesRejection,
            r::ExtensionRejection,
            r::FormRejection,
            r::JsonRejection,
            r::MatchedPathRejection,
            r::NestedPathRejection,
            r::PathRejection,
            r::QueryRejection,
            r::RawFormRejection,
            r::RawPathParamsRejection,
            r::StringRejection,
            r::FailedToBufferBody,
            r::FailedToDeserializeForm,
            r::FailedToDeserializeFormBody,
            r::FailedToDeserializePathParams,
            r::FailedToDeserializeQueryString,
            r::InvalidFormContentType,
            r::InvalidUtf8,
            r::InvalidUtf8InPathParam,
            r::JsonDataError,
            r::JsonSyntaxError,
            r::LengthLimitError,
            r::MatchedPathMissing,
            r::MissingExtension,
            r::MissingJsonContentType,
            r::MissingPathParams,
            r::UnknownBodyError
        );
        #[cfg(feature = "multipart")]
        {
            use axum::extract::multipart as m;
            $then!(m::MultipartRejection, m::InvalidBoundary, m::MultipartError);
        }
    }};
}
pub(crate) use with_rejections;

pub(crate) fn matched_path(extensions: &Extensions) -> Option<MatchedPath> {
    extensions.get().cloned()
}

/// Returns the request's URI from before a nested router stripped the prefix.
pub(crate) fn original_uri(extensions: &Extensions) -> Option<&Uri> {
    extensions.get().map(|OriginalUri(uri)| uri)
}

/// If `link` is one of axum's rejections, returns the status and the body that axum would send.
pub(crate) fn rejection(link: Link<'_>) -> Option<(StatusCode, String)> {
    macro_rules! first_of {
        ($($rejection:ty),*) => {$(
            if let Some(rejection) = link.downcast_ref::<$rejection>() {
                return Some((rejection.status(), rejection.body_text()));
            }
        )*};
    }
    with_rejections!(first_of);
    None
}

/// Whether `link` is the error of a body that exceeded axum's or tower-http's size limit.
pub(crate) fn is_length_limit(link: Link<'_>) -> bool {
    downcast::<LengthLimitError>(link).is_some()
}
