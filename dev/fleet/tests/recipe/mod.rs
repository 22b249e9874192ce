use sentry_core::protocol::{Context, Event};

/// Groups by the operation and the half of the fingerprint that outlives a deploy, or for a panic
/// all of it. It makes the error id a tag that can be searched for.
pub fn group_and_tag(mut event: Event<'static>) -> Option<Event<'static>> {
    if let Some(Context::Other(fields)) = event.contexts.get("Rust Tracing Fields") {
        let names = ["error.fingerprint", "error.type", "operation", "error.id"];
        let values = names.map(|name| Some(fields.get(name)?.as_str()?.to_owned()));
        if let [Some(mut fault), Some(kind), Some(operation), Some(id)] = values {
            fault.truncate(if kind == "panic" { 16 } else { 8 });
            event.fingerprint = vec![fault.into(), operation.into()].into();
            event.tags.insert("error.id".into(), id);
        }
    }
    Some(event)
}
