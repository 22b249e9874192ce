use super::debug;
use super::link::Link;

/// Whether `link` is an `h2::Error` with a reason. hyper resets a stream with the first such reason
/// in the chain of a body's error.
///
/// The check reads the `Debug` output, to avoid a dependency on h2.
pub(crate) fn has_reason(link: Link<'_>) -> bool {
    debug::start_of(&link, 32).is_some_and(|debug| {
        let kind = debug.text.strip_prefix("Error {\n    kind: ");
        let name = kind.and_then(|kind| Some(kind.split_once('(')?.0));
        matches!(name, Some("Reset" | "GoAway" | "Reason"))
    })
}
