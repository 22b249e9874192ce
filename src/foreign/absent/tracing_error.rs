use std::sync::Arc;

pub(crate) struct OpenSpans;

impl OpenSpans {
    pub(crate) fn capture() -> Self {
        Self
    }

    #[allow(clippy::unused_self)]
    pub(crate) fn print(&self) -> Option<Arc<str>> {
        None
    }
}
