//! Under `note = true`: finding where the function awaits the service that it gave the request to.
//!
//! A marked function that fails there is a handler, whose error has become a response.

use syn::{Ident, Signature};

use crate::arguments::names_of_type;
use crate::words::Words;

/// How an expression gives a request away.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gives {
    /// To axum's `Next`, or to tower's `oneshot` or `call`.
    ToService,
    /// To anything else. That counts as a service only if it answers with a response.
    ToUnknown,
}

/// The variables that have the request or the service, or a future that was made of them.
#[derive(Default)]
pub(crate) struct Holders(Vec<(Ident, Gives)>);

impl Holders {
    pub(crate) fn of(signature: &Signature) -> Self {
        let of = |ty, gives| names_of_type(signature, ty).map(move |name| (name, gives));
        let all = of("Next", Gives::ToService).chain(of("Request", Gives::ToUnknown));
        Self(all.collect())
    }

    pub(super) fn gives(&self, code: &Words) -> Option<Gives> {
        let of = |wanted| self.0.iter().filter(move |(_, gives)| *gives == wanted);
        let has_service = of(Gives::ToService).any(|(name, _)| code.mention(name));
        let has_request =
            of(Gives::ToUnknown).any(|(name, _)| code.moves(name)) || code.has("Request");
        if has_service || code.calls("oneshot") || (has_request && code.calls("call")) {
            return Some(Gives::ToService);
        }
        (has_request || code.calls("call")).then_some(Gives::ToUnknown)
    }

    /// Follows a `let` or an assignment. What has been awaited is an answer, and holds nothing.
    pub(super) fn bind(&mut self, names: Vec<Ident>, value: &Words) {
        let is_awaited = value.has("await") && !value.has("async");
        if let Some(gives) = self.gives(value).filter(|_| !is_awaited) {
            self.0.extend(names.into_iter().map(|name| (name, gives)));
        }
    }
}
