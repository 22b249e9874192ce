use sentry_core::protocol::{Context, Event};

/// Groups by the fingerprint, and makes the error id a tag that can be searched for.
pub fn group_and_tag(mut event: Event<'static>) -> Option<Event<'static>> {
    if let Some(Context::Other(fields)) = event.contexts.get("Rust Tracing Fields") {
        let field = |name| Some(fields.get(name)?.as_str()?.to_owned());
        if let (Some(fingerprint), Some(id)) = (field("error.fingerprint"), field("error.id")) {
            event.fingerprint = vec![fingerprint.into()].into();
            event.tags.insert("error.id".into(), id);
        }
    }
    Some(event)
}
