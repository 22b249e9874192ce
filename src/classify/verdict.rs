/// The kind of client that gets the answer. A rule applies only if the rule's answer suits the
/// client: for example, an HTTP client never gets a `Status`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Client {
    Http,
    /// `in_body` is `true` if the error came from a response body.
    Grpc {
        in_body: bool,
    },
    /// No answer is sent. The caller only needs to know who is to blame.
    Nobody,
}

/// The kind of answer that an error gets. Only `Problem` and `Status` carry text from outside this
/// crate.
pub(crate) enum Verdict<'a> {
    #[cfg(feature = "http")]
    Problem(std::borrow::Cow<'a, crate::error::Problem>),
    #[cfg(feature = "tonic")]
    Status(&'a tonic::Status),
    TimedOut,
    Overloaded,
    /// Any other error, or a panic. The marker uses `'a` when no protocol's feature is on.
    Internal(std::marker::PhantomData<&'a ()>),
}
