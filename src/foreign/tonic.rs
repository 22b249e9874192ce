//! Tells where a `Status` came from: tonic itself, an upstream server, or a converted error.

use std::error::Error as _;
use std::io;

use tonic::{Code, ConnectError, Status, TimeoutExpired};

use super::link::{Link, downcast};
use super::{debug, h2};
use crate::catch::contain;

/// The statuses that tonic itself creates, recognised by code and message.
///
/// A handler or an upstream server can send the same message, so a match alone must never blame a
/// client. The variants' names are hashed into fingerprints, so renaming a variant changes
/// fingerprints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BuiltIn {
    UnknownMethod,
    UnknownEncoding,
    /// A request had too few or too many messages, or a framing error that tonic attributes to a
    /// request.
    MalformedRequest,
    /// A message didn't decode, either in a request or in an upstream server's reply.
    Undecodable,
    TooLargeToReceive,
    TooLargeToSend,
    /// An outgoing call timed out, or the call's connection failed.
    Transport,
    /// tower's `Overloaded`, converted to a status.
    ShedLoad,
    /// An OS error that `From<io::Error>` mapped to a code that blames the client.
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
            code if !is_server_error_code(code) && is_os_error(code, message) => Self::OsError,
            _ => return None,
        })
    }
}

/// Whether `message` ends in an OS error, as `opening a.txt: Permission denied (os error 13)` does,
/// and `code` is the code to which tonic maps that error.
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

/// Whether `status` came in an upstream server's response. tonic then copies the response's
/// headers, such as `content-type` and `date`, into the metadata.
pub(crate) fn is_from_upstream(status: &Status) -> bool {
    let headers = status.metadata().as_ref();
    headers.contains_key(http::header::CONTENT_TYPE) || headers.contains_key(http::header::DATE)
}

pub(crate) fn is_upstreams_status(link: Link<'_>) -> bool {
    downcast(link).is_some_and(is_from_upstream)
}

/// Whether `text` is tonic's error for a message that can't be framed, decompressed or decoded.
pub(crate) fn is_decode_error(text: &str) -> bool {
    const STARTS: [&str; 4] = [
        "protocol error: received message",
        "Error decompressing",
        "failed to decode Protobuf",
        "Unexpected EOF decoding",
    ];
    STARTS.iter().any(|start| text.starts_with(start))
}

/// If `link` is a `Status`, returns what distinguishes the status without using the message's text:
/// the code, the [`BuiltIn`] kind, and whether the status came from an upstream server.
pub(crate) fn kind(link: Link<'_>) -> Option<(i32, Option<BuiltIn>, bool)> {
    let status = downcast::<Status>(link)?;
    Some((
        status.code().into(),
        BuiltIn::of(status),
        is_from_upstream(status),
    ))
}

/// Whether `link` is a connection error or an expired deadline, from tonic, hyper or h2.
pub(crate) fn is_transport_error(link: Link<'_>) -> bool {
    let is_named = |name| debug::start_of(&link, 32).is_some_and(|d| d.text.starts_with(name));
    link.is::<TimeoutExpired>()
        || link.is::<ConnectError>()
        || is_named("tonic::transport::Error(")
        || is_named("hyper::Error(")
        || h2::has_reason(link)
}

pub(crate) fn same_code_and_message(one: &Status, other: &Status) -> bool {
    one.code() == other.code() && one.message() == other.message()
}

/// Whether `Status::from_error` built `status` from the errors in `beneath`, as tonic's `Body` does
/// with a body's error. Such a status has the text of one of these errors, or is a copy of an
/// upstream server's status.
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
    let is_copied = |link| downcast(link).is_some_and(|other| same_code_and_message(status, other));
    let from_h2 = status.message().starts_with("h2 protocol error: ");
    // Check the direct source too, since `beneath` may have an inner error in place of a wrapper.
    (may_quote && status.source().is_some_and(is_quoted))
        || beneath.any(|link| from_h2 || is_copied(link) || (may_quote && is_quoted(link)))
}

/// Whether OpenTelemetry counts `code` as a server error.
pub(crate) fn is_server_error_code(code: Code) -> bool {
    use Code::{DataLoss, DeadlineExceeded, Internal, Unavailable, Unimplemented, Unknown};
    matches!(
        code,
        Unknown | DeadlineExceeded | Unimplemented | Internal | Unavailable | DataLoss
    )
}
