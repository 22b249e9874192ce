//! Watching a request's body for its error, under `blame_uploads`.

use std::any::{Any, TypeId};
use std::mem;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};

use bytes::Bytes;
use http::Request;
use http_body::{Body, Frame, SizeHint};
use tonic::Status;

use super::protocol::Grpc;
use super::wire;
use crate::answer::Exchange;
use crate::error::{Error, Value};
use crate::foreign::tonic::say_the_same;
use crate::layer::{Capture, Settings};

/// In a layer's type: it can watch each request's body, besides taking the context of `C`.
///
/// [`blame_uploads`](crate::WrapErrorLayer::blame_uploads) adds it.
#[derive(Clone, Debug)]
pub struct WatchUploads<C>(pub(super) C);

/// The code and the message that the body failed with, once it has.
#[derive(Clone, Debug, Default)]
pub struct UploadError(Arc<OnceLock<Status>>);

impl<C: Capture<Request<B>>, B: 'static> Capture<Request<B>> for WatchUploads<C> {
    type Values = Value<UploadError, C::Values>;

    fn capture(&self, settings: &Settings, request: &mut Request<B>) -> Self::Values {
        let earlier = self.0.capture(settings, request);
        // Only tonic's handlers expect a body to fail with a status.
        let watches = settings.answers.blame_uploads && wire::is_grpc(request.headers());
        let error = watches.then(|| watch(request.body_mut())).flatten();
        Value(error, earlier)
    }
}

/// The service must get the type of body that it asks for, so only one that hides another will do.
fn watch(body: &mut dyn Any) -> Option<UploadError> {
    let error = UploadError::default();
    if let Some(body) = body.downcast_mut::<tonic::body::Body>() {
        *body = tonic::body::Body::new(Upload(mem::take(body), error.clone()));
    } else {
        let body = body.downcast_mut::<axum_core::body::Body>()?;
        let inner = tonic::body::Body::new(mem::take(body));
        *body = axum_core::body::Body::new(Upload(inner, error.clone()));
    }
    Some(error)
}

/// Whether the request's body is watched, and has failed with `status` or with a cause of `error`.
pub(super) fn is_cause(exchange: &Exchange<Grpc>, status: &Status, error: &Error) -> bool {
    let context = exchange.context.as_ref();
    let value = context.and_then(|context| context.get(TypeId::of::<UploadError>()));
    let Some(upload) = value.and_then(|value| value.downcast_ref::<UploadError>()?.0.get()) else {
        return false;
    };
    // A noted or a dropped cause is only a text.
    let quotes = |text: &String| !upload.message().is_empty() && text.contains(upload.message());
    say_the_same(upload, status) || error.raw_texts().list.iter().skip(1).any(quotes)
}

struct Upload(tonic::body::Body, UploadError);

impl Body for Upload {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let polled = Pin::new(&mut self.0).poll_frame(cx);
        if let Poll::Ready(Some(Err(status))) = &polled {
            self.1
                .0
                .get_or_init(|| Status::new(status.code(), status.message()));
        }
        polled
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.0.size_hint()
    }
}
