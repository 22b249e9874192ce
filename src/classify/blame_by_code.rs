//! Whose fault a failure is, by its answer. `docs/answers.md` has the table.

use super::verdict::{Client, Verdict};
use crate::error::{Blame, Error};

impl Error {
    /// Whether the client is to blame, so that nobody on call has to hear of the failure.
    ///
    /// As a rule, that is so if the answer is a 4xx, or a gRPC code such as `NOT_FOUND`. Shed load
    /// and an upstream's timeout are the server's fault. [The guide](crate::guide::answers) has the
    /// whole table, and the [`blame`](crate::WrapErrorLayer::blame) hook or a
    /// [note](crate::note_cause) can overrule it.
    ///
    /// Before a layer has answered, this goes by the answer that the error would get. So a test can
    /// call a callback directly.
    #[must_use]
    pub fn is_client_fault(&self) -> bool {
        Blame::of(self) == Blame::Client
    }
}

impl Blame {
    /// What a hook or an answer has decided, or else what an answer would.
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

    #[cfg(feature = "tonic")]
    pub(crate) fn of_grpc(code: tonic::Code, error: &Error) -> Self {
        // gRPC has one code for a client over its quota and for a server that sheds load.
        let is_shed_load = || {
            let verdict = Verdict::beneath_statuses(error, Client::Grpc { in_body: false });
            matches!(verdict, Verdict::Overloaded)
        };
        if crate::foreign::tonic::is_servers(code)
            || (code == tonic::Code::ResourceExhausted && is_shed_load())
            || super::grpc::is_beyond_the_client(code, error)
        {
            Self::Server
        } else {
            Self::Client
        }
    }
}
