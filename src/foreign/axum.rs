pub(crate) use axum::extract::MatchedPath;
use axum::extract::OriginalUri;
use http::{Extensions, StatusCode, Uri};
use http_body_util::LengthLimitError;

use super::link::{Link, downcast};

/// Gives a macro all of axum's rejections, which share no trait that could be asked.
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

/// The URI before a nested router took its prefix off.
pub(crate) fn original_uri(extensions: &Extensions) -> Option<&Uri> {
    extensions.get().map(|OriginalUri(uri)| uri)
}

/// The status and the text with which axum would answer a rejection.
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

/// Whether the link is what a body fails with past a limit, axum's or tower-http's.
pub(crate) fn is_length_limit(link: Link<'_>) -> bool {
    downcast::<LengthLimitError>(link).is_some()
}
