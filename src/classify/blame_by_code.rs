//! Derives the blame for a failure from the HTTP status or the gRPC code. `docs/answers.md` has the
//! table.

use super::verdict::{Client, Verdict};
use crate::error::{Blame, Error};

impl Error {
    /// Returns `true` if the client is to blame, so that the failure needn't alert anyone on call.
    ///
    /// As a rule, the client is to blame if the answer is a 4xx, or a gRPC code such as
    /// `NOT_FOUND`. Shed load and an upstream's timeout are the server's fault. [The
    /// guide](crate::guide::answers) has the whole table. The
    /// [`blame`](crate::WrapErrorLayer::blame) hook or a [note](crate::note_cause) can overrule the
    /// table.
    ///
    /// If no layer has answered yet, the result follows the default answer to the error. A test can
    /// therefore call a callback directly.
    #[must_use]
    pub fn is_client_fault(&self) -> bool {
        Blame::of(self) == Blame::Client
    }
}

impl Blame {
    /// Returns the blame that a hook, a note or a layer's answer has recorded in `error`, or else
    /// the blame of the default answer.
    pub(crate) fn of(error: &Error) -> Self {
        let unanswered = || match Verdict::of(error, Client::Nobody) {
            #[cfg(feature = "http")]
            Verdict::Problem(problem) => Self::of_http(problem.status()),
            #[cfg(feature = "tonic")]
            Verdict::Status(status) => Self::of_grpc(status.code(), error),
            Verdict::TimedOut | Verdict::Overloaded | Verdict::Internal(_) => Self::Server,
        };
        error.history().blame().unwrap_or_else(unanswered)
    }

    #[cfg(feature = "http")]
    pub(crate) fn of_http(status: http::StatusCode) -> Self {
        if status.is_client_error() {
            Self::Client
        } else {
            Self::Server
        }
    }

    /// Returns who is to blame if `error` is answered with `code`.
    #[cfg(feature = "tonic")]
    pub(crate) fn of_grpc(code: tonic::Code, error: &Error) -> Self {
        // `RESOURCE_EXHAUSTED` means either a client over quota or a server that sheds load.
        let is_shed_load = || {
            let verdict = Verdict::ignoring_status(error, Client::Grpc { in_body: false });
            matches!(verdict, Verdict::Overloaded)
        };
        if crate::foreign::tonic::is_server_error_code(code)
            || (code == tonic::Code::ResourceExhausted && is_shed_load())
            || super::grpc::is_server_fault_despite_code(code, error)
        {
            Self::Server
        } else {
            Self::Client
        }
    }
}
