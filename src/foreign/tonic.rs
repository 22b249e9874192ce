use std::error::Error as _;

use tonic::{Code, Status};

use super::link::{Link, downcast};
use crate::catch::contain;

pub(crate) fn code(link: Link<'_>) -> Option<u16> {
    downcast::<Status>(link).map(|status| status.code() as u16)
}

/// The text of a status that has a source. Its own would repeat all that lies beneath it.
pub(crate) fn text_without_source(link: Link<'_>) -> Option<String> {
    let status = downcast::<Status>(link).filter(|status| status.source().is_some())?;
    Some(Status::new(status.code(), status.message()).to_string())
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
