//! The `redact` hooks that apply to one text.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Hook = Arc<dyn Fn(&str) -> String + Send + Sync>;

/// Replaces a text that the hooks couldn't redact, because a hook panicked or couldn't be run.
pub(crate) const WITHHELD: &str = "(withheld)";

static EXISTS: AtomicBool = AtomicBool::new(false);

/// The `redact` hooks of one or more nested layers, innermost first.
#[derive(Clone)]
pub(crate) struct Redact(Arc<Vec<Hook>>);

impl Redact {
    /// `hook` must not unwind.
    pub(crate) fn new(hook: impl Fn(&str) -> String + Send + Sync + 'static) -> Self {
        EXISTS.store(true, Ordering::Relaxed);
        Self(Arc::new(vec![Arc::new(hook)]))
    }

    /// Whether any `redact` hook was ever created in this process. If not, a request can skip
    /// looking for hooks.
    #[inline]
    pub(crate) fn exists() -> bool {
        EXISTS.load(Ordering::Relaxed)
    }

    /// Returns the hooks of `inner` followed by the hooks of `outer`, without duplicates.
    pub(crate) fn join(inner: Option<&Self>, outer: Option<&Self>) -> Option<Self> {
        let mut all = inner.or(outer)?.clone();
        for hook in outer.into_iter().flat_map(|outer| outer.0.iter()) {
            if !all.0.iter().any(|known| Arc::ptr_eq(known, hook)) {
                Arc::make_mut(&mut all.0).push(Arc::clone(hook));
            }
        }
        Some(all)
    }

    pub(super) fn apply(&self, text: &str) -> String {
        let hooks = self.0.iter();
        hooks.fold(text.to_owned(), |text, hook| hook(&text))
    }
}
