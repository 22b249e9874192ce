//! Cloning an [`Error`], and lending a callback a cause that has to go back to the cause's owner.

use std::sync::Arc;

use super::copying;
use super::node::{Error, Node, NodeRole, State};
use crate::foreign::AnyError;

impl Error {
    /// Passes this error to `report`, and then takes the outermost cause back out.
    ///
    /// A clone made during `report` gets a copy of that cause, so the original is never shared.
    pub(crate) fn lend(mut self, report: impl FnOnce(Self) -> Self) -> AnyError {
        const OWN: &str = "a lent error has a cause of its own, which no clone shares";
        self.node_mut().state.is_lent = true;
        let mut error = report(self);
        loop {
            let node = Arc::get_mut(&mut error.0).expect(OWN);
            match node.cause.take() {
                Some(cause) => return cause.error,
                None => error = node.inner.take().expect(OWN),
            }
        }
    }

    /// Clones a lent error: copies the nodes down to the outermost cause, and shares the rest.
    fn copy_of_lent(&self) -> Self {
        let Node {
            state,
            frame,
            cause,
            inner,
            ..
        } = &*self.0;
        Self(Arc::new(Node {
            state: State {
                is_lent: false,
                ..state.clone()
            },
            frame: frame.clone(),
            cause: cause
                .as_ref()
                .map(|cause| copying::of_cause(cause, inner.as_ref())),
            inner: match cause {
                Some(_) => inner.clone(),
                None => inner.as_ref().map(Self::copy_of_lent),
            },
            role: NodeRole::Ordinary,
        }))
    }
}

impl Clone for Error {
    fn clone(&self) -> Self {
        match (&self.0.role, &self.0.inner) {
            _ if self.0.state.is_lent => self.copy_of_lent(),
            (NodeRole::Proxy(..), Some(inner)) => inner.clone(),
            _ => Self(Arc::clone(&self.0)),
        }
    }
}
