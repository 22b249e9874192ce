use tokio::task::JoinError;

use super::link::{Link, downcast};
use crate::catch::Panic;
use crate::text::unquote;

/// Returns the panic of an awaited task, if one of `links` is the `JoinError` of a panic.
///
/// Getting the payload would consume the `JoinError`, so the message is parsed from the `Display`
/// output.
pub(crate) fn task_panic<'a>(links: impl Iterator<Item = Link<'a>>) -> Option<Panic> {
    let error = links
        .filter_map(downcast::<JoinError>)
        .find(|error| error.is_panic())?;
    let text = error.to_string();
    let message = text.find('"').and_then(|start| unquote(&text[start..]));
    Some(Panic::with_message(message.map(|(text, _)| text)))
}
