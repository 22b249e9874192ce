use std::sync::Arc;

#[derive(Default)]
pub(crate) struct OpenSpans(());

impl OpenSpans {
    pub(crate) fn capture() -> Self {
        Self(())
    }

    pub(crate) fn or_current(self) -> Self {
        self
    }

    #[allow(clippy::unused_self)]
    pub(crate) fn print(&self) -> Option<Arc<str>> {
        None
    }
}
