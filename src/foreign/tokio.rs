use tokio::task::JoinError;

use super::link::{Link, downcast};
use crate::catch::Panic;
use crate::text::unquote;

/// The panic that ended an awaited task.
///
/// Only giving up the `JoinError` would get us the payload, so the message comes from its text.
pub(crate) fn task_panic<'a>(links: impl Iterator<Item = Link<'a>>) -> Option<Panic> {
    let error = links
        .filter_map(downcast::<JoinError>)
        .find(|error| error.is_panic())?;
    let text = error.to_string();
    let message = text.find('"').and_then(|start| unquote(&text[start..]));
    Some(Panic::with_message(message.map(|(text, _)| text)))
}
