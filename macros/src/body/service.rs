//! Under `note = true`: finding where the function awaits the service that it gave the request to.
//!
//! A marked function that fails there is a handler, whose error has become a response.

use syn::{Ident, Signature, Stmt};

use crate::arguments::{names_of_let, names_of_type};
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
#[derive(Clone)]
pub(crate) struct Holders(Vec<(Ident, Gives)>);

impl Holders {
    /// `before` are the statements before the async block that the function ends in, if it does.
    pub(crate) fn of(signature: &Signature, before: &[Stmt]) -> Self {
        let of = |ty, gives| names_of_type(signature, ty).map(move |name| (name, gives));
        let all = of("Next", Gives::ToService).chain(of("Request", Gives::ToUnknown));
        let mut holders = Self(all.collect());
        for statement in before {
            if let Stmt::Local(local) = statement {
                let value = local.init.as_ref().map(|init| Words::of(&init.expr));
                holders.bind(names_of_let(local), &value.unwrap_or_default());
            }
        }
        holders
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
    /// An async block finds its own await.
    pub(super) fn bind(&mut self, names: Vec<Ident>, value: &Words) {
        if let Some(gives) = self.gives(value).filter(|_| !value.has("await")) {
            self.0.extend(names.into_iter().map(|name| (name, gives)));
        }
    }
}
