use tokio::task::JoinError;

use super::link::{Link, downcast};
use crate::catch::Panic;

/// The panic that ended an awaited task.
///
/// Only giving up the `JoinError` would get us the payload, so the message comes from its text.
pub(crate) fn task_panic<'a>(links: impl Iterator<Item = Link<'a>>) -> Option<Panic> {
    let error = links
        .filter_map(downcast::<JoinError>)
        .find(|error| error.is_panic())?;
    let text = error.to_string();
    let quoted = text.split_once('"').map(|(_, rest)| rest);
    let message = quoted.and_then(|rest| unescape(rest.strip_suffix('"')?));
    Some(Panic::with_message(message.map(Into::into)))
}

/// Undoes what `Debug` does to a `str`.
fn unescape(escaped: &str) -> Option<String> {
    let (mut text, mut rest) = (String::new(), escaped.chars());
    while let Some(c) = rest.next() {
        text.push(match c {
            '\\' => match rest.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                '0' => '\0',
                'u' => {
                    let digits: String = rest.by_ref().skip(1).take_while(|&c| c != '}').collect();
                    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
                }
                c => c,
            },
            c => c,
        });
    }
    Some(text)
}
