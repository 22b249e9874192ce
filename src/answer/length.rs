//! Checks a response body against the `Content-Length` header.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::response::Parts;
use http::{Method, StatusCode};
use http_body::{Body, Frame, SizeHint};

use crate::error::Failure;

#[derive(Debug, thiserror::Error)]
pub(super) enum WrongLength {
    #[error("the body is shorter than its Content-Length of {0}")]
    Shorter(u64),
    #[error("the body is longer than its Content-Length of {0}")]
    Longer(u64),
}

impl WrongLength {
    /// Returns the mismatch with the `declared` length, if the size hint already proves one.
    pub(super) fn by_hint(declared: u64, size: &SizeHint) -> Option<Self> {
        if size.lower() > declared {
            return Some(Self::Longer(declared));
        }
        let is_shorter = size.upper().is_some_and(|upper| upper < declared);
        is_shorter.then_some(Self::Shorter(declared))
    }
}

/// Whether a server sends a body for this method and status. If not, the body is dropped unread.
pub(super) fn has_body(method: &Method, head: &Parts) -> bool {
    !(method == Method::HEAD
        || (method == Method::CONNECT && head.status.is_success())
        || head.status.is_informational()
        || [StatusCode::NO_CONTENT, StatusCode::NOT_MODIFIED].contains(&head.status))
}

/// A streamed body that counts bytes, and fails with [`WrongLength`] if the total differs from the
/// declared length.
pub(super) struct Measured<B> {
    body: Pin<Box<B>>,
    declared: u64,
    sent: u64,
    /// The frame that was read ahead after the last declared byte.
    next: Option<Frame<Bytes>>,
    has_ended: bool,
}

impl<B: Body<Data = Bytes, Error = Failure>> Measured<B> {
    pub(super) fn new(body: B, declared: u64) -> Self {
        Self {
            body: Box::pin(body),
            declared,
            sent: 0,
            next: None,
            has_ended: false,
        }
    }

    pub(super) fn poll_frame(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<Result<Option<Frame<Bytes>>, Failure>> {
        let frame = match self.next.take() {
            Some(frame) => Some(frame),
            None => ready!(self.poll_counted(cx))?,
        };
        // Read ahead to find excess data. An HTTP/1 server stops polling at the declared length,
        // and would cut the rest silently.
        if self.sent == self.declared {
            if let Poll::Ready(next) = self.poll_counted(cx)? {
                self.next = next;
            }
        }
        Poll::Ready(Ok(frame))
    }

    /// Polls the inner body, and fails if the data exceeds the declared length or ends too soon.
    fn poll_counted(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<Result<Option<Frame<Bytes>>, Failure>> {
        if self.has_ended {
            return Poll::Ready(Ok(None));
        }
        let frame = ready!(self.body.as_mut().poll_frame(cx)).transpose()?;
        match frame.as_ref().and_then(Frame::data_ref) {
            Some(data) => self.sent += data.len() as u64,
            None => self.has_ended = true,
        }
        Poll::Ready(if self.sent > self.declared {
            Err(Failure::new(WrongLength::Longer(self.declared)))
        } else if self.has_ended && self.sent < self.declared {
            Err(Failure::new(WrongLength::Shorter(self.declared)))
        } else {
            Ok(frame)
        })
    }

    /// Stays false for a body that ended too soon, so that the server polls again and gets the
    /// error.
    pub(super) fn is_end_stream(&self) -> bool {
        self.sent == self.declared
            && self.next.is_none()
            && (self.has_ended || self.body.is_end_stream())
    }
}
