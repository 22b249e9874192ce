/// Who is to be told of a failure. A rule applies only if they can be told what it says.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Client {
    Http,
    /// With `in_body`, the failure is what a response body gave.
    Grpc {
        in_body: bool,
    },
    /// The layer answers nobody, and only asks whose fault it is.
    Nobody,
}

/// What a client is told. Only the first two have text that is not ours.
pub(crate) enum Verdict<'a> {
    #[cfg(feature = "http")]
    Problem(std::borrow::Cow<'a, crate::error::Problem>),
    #[cfg(feature = "tonic")]
    Status(&'a tonic::Status),
    TimedOut,
    Overloaded,
    /// The marker uses the lifetime when no protocol's feature is on.
    Internal(std::marker::PhantomData<&'a ()>),
}
