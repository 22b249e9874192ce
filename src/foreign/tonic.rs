use std::error::Error as _;
use std::io;

use tonic::{Code, ConnectError, Status, TimeoutExpired};

use super::link::{Link, downcast};
use super::{debug, h2};
use crate::catch::contain;

/// The statuses that tonic makes itself, known by their codes and their words.
///
/// A handler or an upstream can say the same, so words alone must never blame a client. The
/// variants' names are in fingerprints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BuiltIn {
    UnknownMethod,
    UnknownEncoding,
    /// A request had too few messages or too many, or frames that only a request can have got wrong.
    MalformedRequest,
    /// A message didn't decode. It may be a request's, or an upstream's reply.
    Undecodable,
    TooLargeToReceive,
    TooLargeToSend,
    /// A call of ours timed out, or its connection failed.
    Transport,
    /// tower's `Overloaded`, converted.
    ShedLoad,
    /// An error of the operating system, which `From<io::Error>` has given a client's code.
    OsError,
}

impl BuiltIn {
    pub(crate) fn of(status: &Status) -> Option<Self> {
        let message = status.message();
        let starts = |starts: &[&str]| starts.iter().any(|start| message.starts_with(start));
        Some(match status.code() {
            Code::Unimplemented if message.is_empty() => Self::UnknownMethod,
            Code::Unimplemented if starts(&["Content is compressed with"]) => Self::UnknownEncoding,
            Code::Internal => {
                let counts = ["Missing request message.", "More than one request message."];
                if counts.contains(&message) {
                    Self::MalformedRequest
                } else if !is_decode_error(message) {
                    return None;
                } else if message.ends_with("sending request") {
                    Self::MalformedRequest
                } else {
                    Self::Undecodable
                }
            }
            Code::OutOfRange if starts(&["Error, decoded message"]) => Self::TooLargeToReceive,
            Code::ResourceExhausted if starts(&["Error decompressing: size limit"]) => {
                Self::TooLargeToReceive
            }
            Code::OutOfRange if starts(&["Error, encoded message"]) => Self::TooLargeToSend,
            Code::ResourceExhausted if starts(&["Cannot return body"]) => Self::TooLargeToSend,
            _ if starts(&["h2 protocol error: "]) => Self::Transport,
            Code::Cancelled if starts(&["Timeout expired", "operation was canceled"]) => {
                Self::Transport
            }
            Code::ResourceExhausted if starts(&["Too many active requests for the connection"]) => {
                Self::ShedLoad
            }
            code if !is_servers(code) && is_os_error(code, message) => Self::OsError,
            _ => return None,
        })
    }
}

/// Whether the message ends in an OS error, as `opening a.txt: Permission denied (os error 13)`
/// does, and the code is the one that tonic gives that error.
fn is_os_error(code: Code, message: &str) -> bool {
    let number = || {
        message
            .strip_suffix(')')?
            .rsplit_once("(os error ")?
            .1
            .parse()
            .ok()
    };
    number().is_some_and(|number| {
        let converted = Status::from(io::Error::from_raw_os_error(number));
        let context = message.strip_suffix(converted.message());
        converted.code() == code
            && context.is_some_and(|text| text.is_empty() || text.ends_with(": "))
    })
}

/// Whether the status came in another server's response, whose headers it then has as metadata.
pub(crate) fn is_upstreams(status: &Status) -> bool {
    let headers = status.metadata().as_ref();
    headers.contains_key(http::header::CONTENT_TYPE) || headers.contains_key(http::header::DATE)
}

pub(crate) fn is_upstreams_status(link: Link<'_>) -> bool {
    downcast(link).is_some_and(is_upstreams)
}

/// Whether the text is what tonic says of a message that it can't frame, decompress or decode.
pub(crate) fn is_decode_error(text: &str) -> bool {
    const STARTS: [&str; 4] = [
        "protocol error: received message",
        "Error decompressing",
        "failed to decode Protobuf",
        "Unexpected EOF decoding",
    ];
    STARTS.iter().any(|start| text.starts_with(start))
}

/// What tells a status from others, if the link is one. It has none of its text.
pub(crate) fn kind(link: Link<'_>) -> Option<(i32, Option<BuiltIn>, bool)> {
    let status = downcast::<Status>(link)?;
    Some((
        status.code().into(),
        BuiltIn::of(status),
        is_upstreams(status),
    ))
}

/// Whether the link is the error of a connection or of a deadline.
pub(crate) fn is_transport_error(link: Link<'_>) -> bool {
    let is_named = |name| debug::start_of(&link, 32).is_some_and(|d| d.text.starts_with(name));
    link.is::<TimeoutExpired>()
        || link.is::<ConnectError>()
        || is_named("tonic::transport::Error(")
        || is_named("hyper::Error(")
        || h2::has_reason(link)
}

pub(crate) fn say_the_same(one: &Status, other: &Status) -> bool {
    one.code() == other.code() && one.message() == other.message()
}

/// Whether `Status::from_error` made the status out of the errors beneath it, as tonic's `Body`
/// does of a body's error. It then has one of their texts, or is a copy of an upstream's status.
pub(crate) fn is_made_from<'a>(
    status: &Status,
    mut beneath: impl Iterator<Item = Link<'a>>,
) -> bool {
    let may_quote = matches!(
        status.code(),
        Code::Unknown | Code::Unavailable | Code::Cancelled
    );
    let is_quoted = |link: Link<'_>| {
        contain("a cause's Display", || link.to_string() == status.message()).unwrap_or(true)
    };
    let is_copied = |link| downcast(link).is_some_and(|other| say_the_same(status, other));
    let from_h2 = status.message().starts_with("h2 protocol error: ");
    // The source is asked too, as the chain may show another error in place of a wrapper.
    (may_quote && status.source().is_some_and(is_quoted))
        || beneath.any(|link| from_h2 || is_copied(link) || (may_quote && is_quoted(link)))
}

/// Whether OpenTelemetry counts the code among a server's errors.
pub(crate) fn is_servers(code: Code) -> bool {
    use Code::{DataLoss, DeadlineExceeded, Internal, Unavailable, Unimplemented, Unknown};
    matches!(
        code,
        Unknown | DeadlineExceeded | Unimplemented | Internal | Unavailable | DataLoss
    )
}
