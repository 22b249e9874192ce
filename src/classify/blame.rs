use super::verdict::{Client, Verdict};
use crate::error::Error;

/// Whose fault a failure is. The server's is what somebody on call must hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blame {
    Client,
    Server,
}

impl Blame {
    /// The blame for an error that nobody has answered.
    pub(crate) fn of(error: &Error) -> Self {
        match Verdict::of(error, Client::Nobody) {
            #[cfg(feature = "http")]
            Verdict::Problem(problem) => Self::of_http(problem.status().as_u16()),
            #[cfg(feature = "tonic")]
            Verdict::Status(status) => Self::of_grpc(status.code(), error),
            Verdict::TimedOut | Verdict::Overloaded | Verdict::Internal(_) => Self::Server,
        }
    }

    pub(crate) fn of_http(status: u16) -> Self {
        match status {
            400..500 => Self::Client,
            _ => Self::Server,
        }
    }

    /// gRPC has one code for a client over its quota and for a server that sheds load.
    #[cfg(feature = "tonic")]
    pub(crate) fn of_grpc(code: tonic::Code, error: &Error) -> Self {
        let is_shed_load = || {
            let verdict = Verdict::beneath_statuses(error, Client::Grpc { in_body: false });
            matches!(verdict, Verdict::Overloaded)
        };
        if crate::foreign::tonic::is_servers(code)
            || (code == tonic::Code::ResourceExhausted && is_shed_load())
        {
            Self::Server
        } else {
            Self::Client
        }
    }
}
