//! The body that takes the place of a request's own.

use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use tower::BoxError;

use super::Upload;
use super::framing::Framing;
use crate::error::Borrowed;
use crate::foreign::status;

/// A body type that can hold any other body.
pub(super) trait ErasedBody: Body<Data = Bytes> + Default + Unpin + Send + 'static {
    fn holding(body: WatchedBody<Self>) -> Self;

    /// Takes off what `holding` will put around the error again. axum finds a size limit's error
    /// only at a fixed depth.
    fn unwrap_error(error: Self::Error) -> BoxError;
}

#[cfg(any(feature = "axum", feature = "tonic"))]
impl ErasedBody for axum_core::body::Body {
    fn holding(body: WatchedBody<Self>) -> Self {
        Self::new(body)
    }

    fn unwrap_error(error: axum_core::Error) -> BoxError {
        error.into_inner()
    }
}

#[cfg(feature = "tonic")]
impl ErasedBody for tonic::body::Body {
    fn holding(body: WatchedBody<Self>) -> Self {
        Self::new(body)
    }

    fn unwrap_error(error: tonic::Status) -> BoxError {
        error.into()
    }
}

#[inline]
pub(super) fn watch<B: ErasedBody>(body: &mut B, is_grpc: bool) -> Option<Upload> {
    if body.is_end_stream() {
        return None;
    }
    let upload = Upload::default();
    *body = B::holding(WatchedBody {
        inner: mem::take(body),
        upload: upload.clone(),
        framing: is_grpc.then(Framing::default),
        held_back: Bytes::new(),
    });
    Some(upload)
}

/// Passes a request's body on, and records its progress in an [`Upload`].
///
/// A gRPC request is passed on one message at a time. tonic then has to poll this body for each
/// message, so a decode error always follows a poll.
pub(super) struct WatchedBody<B> {
    inner: B,
    upload: Upload,
    framing: Option<Framing>,
    /// The later messages of a frame that had several.
    held_back: Bytes,
}

type Polled = Poll<Option<Result<Frame<Bytes>, BoxError>>>;

impl<B: ErasedBody> WatchedBody<B> {
    fn poll_one_message(&mut self, cx: &mut Context<'_>) -> Polled {
        let polled = if self.held_back.is_empty() {
            Pin::new(&mut self.inner).poll_frame(cx)
        } else {
            Poll::Ready(Some(Ok(Frame::data(mem::take(&mut self.held_back)))))
        };
        let split = |mut data: Bytes| {
            if let Some(framing) = &mut self.framing {
                self.held_back = data.split_off(framing.advance(&data));
            }
            data
        };
        polled
            .map_ok(|frame| frame.map_data(split))
            .map_err(B::unwrap_error)
    }
}

impl<B: ErasedBody> Body for WatchedBody<B> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        let polled = self.poll_one_message(cx);
        let error = match &polled {
            Poll::Ready(Some(Err(error))) => Some(Borrowed::Link(&**error).text().0),
            _ => None,
        };
        let mut progress = self.upload.progress();
        progress.is_decoding = match &polled {
            Poll::Pending | Poll::Ready(Some(Err(_))) => false,
            Poll::Ready(Some(Ok(frame))) if frame.is_data() => {
                progress.gave_data = true;
                self.framing.is_some()
            }
            Poll::Ready(_) => {
                progress.reached_end = true;
                self.framing.as_ref().is_some_and(Framing::is_in_message)
            }
        };
        if let Some(text) = error {
            progress.error = Some(status::shorten(&text).unwrap_or(text));
        }
        let is_decoding = progress.is_decoding;
        let layer = (progress.waker).take_if(|layer| is_decoding && !layer.will_wake(cx.waker()));
        drop(progress);
        if let Some(layer) = layer {
            layer.wake();
        }
        polled
    }

    fn is_end_stream(&self) -> bool {
        let is_end = self.held_back.is_empty() && self.inner.is_end_stream();
        // hyper's client stops here, and doesn't poll for the end.
        if is_end {
            self.upload.progress().reached_end = true;
        }
        is_end
    }

    fn size_hint(&self) -> SizeHint {
        let (inner, held_back) = (self.inner.size_hint(), self.held_back.len() as u64);
        let mut hint = SizeHint::new();
        hint.set_lower(inner.lower().saturating_add(held_back));
        if let Some(upper) = inner.upper() {
            hint.set_upper(upper.saturating_add(held_back));
        }
        hint
    }
}
