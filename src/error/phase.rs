use std::fmt;

/// What the wrapped code was doing when the failure happened. A phase prints in lower case.
///
/// With nested wrappers, the outermost phase other than `Call` wins. So a readiness error stays
/// `Ready` when a `Buffer` returns the error from a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// A service was in `poll_ready`.
    Ready,
    /// A service was in `call` or in the response future, or a function was running.
    Call,
    /// A stream or a response body was producing an item.
    Stream,
    /// A response future or body was dropped before finishing.
    Cancelled,
}

impl Phase {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ready => "ready",
            Self::Call => "call",
            Self::Stream => "stream",
            Self::Cancelled => "cancelled",
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
