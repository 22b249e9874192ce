//! Under `note = true`: the closures and async blocks in a body, and its awaits of a service.
//!
//! A closure or an async block may run in the middle of an exit. So it keeps the failures of its
//! helpers apart, follows the rule with its own exits, and hands over what is left when it ends.

use proc_macro2::Span;
use quote::quote_spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprAwait, ExprClosure, Stmt};

use super::Rewriter;
use super::exits::{Signs, put_first, put_into};
use super::flow::Callees;
use super::service::Gives;
use crate::tree::{ends_in_unit, is_unit, statement, take};
use crate::words::Words;

impl Rewriter<'_> {
    pub(super) fn visit_closure(&mut self, closure: &mut ExprClosure) {
        let body = &mut *closure.body;
        // What tells of a recovery is about the exit's helpers, so it stays in front.
        let is_ours = |first: &Stmt| matches!(first, Stmt::Expr(Expr::Verbatim(_), _));
        let recovers =
            matches!(body, Expr::Block(inner) if inner.block.stmts.first().is_some_and(is_ours));
        let is_async = closure.asyncness.is_some();
        let callees = match (is_async, is_unit(body)) {
            _ if !Words::of(body).may_call() => return,
            // Nothing can go around its future, so it can't tell its own helpers from others.
            (true, _) => return self.visit_value(body, Signs::Doubt),
            (false, true) => {
                self.with_signs(Signs::None, |this| this.visit_expr_mut(body));
                Callees::Ignored
            }
            (false, false) => {
                self.visit_value(body, Signs::Afresh);
                if !Words::of(body).has("forget_helpers") {
                    return;
                }
                Callees::Helpers
            }
        };
        let ours = Span::mixed_site();
        let (private, callees) = (self.names.private(ours), callees.path(self.names));
        let apart = statement(quote_spanned! {ours=>
            #[cfg(not(clippy))]
            let __wrap_error_apart = #private::apart(#callees);
        });
        put_first(body, usize::from(recovers), apart);
    }

    pub(super) fn visit_async(&mut self, future: &mut Expr) {
        let Expr::Async(inner) = future else { return };
        let block = &mut inner.block;
        let callees = match (Words::of(block).may_call(), ends_in_unit(block)) {
            (false, _) => return,
            (true, true) => {
                self.with_signs(Signs::None, |this| this.visit_block_mut(block));
                Callees::Ignored
            }
            (true, false) => {
                self.with_signs(Signs::Afresh, |this| this.visit_statements(block, true));
                Callees::Helpers
            }
        };
        let callees = Expr::Verbatim(callees.path(self.names));
        *future = self.names.call("awaited_apart", [take(future), callees]);
    }

    fn visit_value(&mut self, value: &mut Expr, signs: Signs) {
        self.with_signs(signs, |this| {
            // Nothing comes before the value itself, so only a macro needs its sign.
            let sign = this
                .exits
                .of_value(value)
                .filter(|_| matches!(value, Expr::Macro(_)));
            this.visit_expr_mut(value);
            if let Some(sign) = sign {
                put_into(value, sign);
            }
        });
    }

    /// Visits code whose exits are not the function's.
    pub(super) fn with_signs(&mut self, signs: Signs, visit: impl FnOnce(&mut Self)) {
        let outer = (self.exits.signs, self.macro_sign.take());
        self.exits.signs = signs;
        visit(self);
        (self.exits.signs, self.macro_sign) = outer;
    }

    pub(super) fn visit_await(&mut self, awaited: &mut ExprAwait) {
        let (gives, before) = (self.gives(&awaited.base), self.services);
        self.visit_expr_mut(&mut awaited.base);
        // In `finish(next.run(request).await).await`, the service has answered already.
        if let Some(gives) = gives.filter(|_| self.services == before) {
            self.serve(&mut awaited.base, gives);
        }
    }

    pub(super) fn gives(&self, future: &Expr) -> Option<Gives> {
        self.exits.holders.gives(&Words::of(future))
    }

    pub(super) fn serve(&mut self, future: &mut Expr, gives: Gives) {
        let is_service = gives == Gives::ToService;
        self.services += usize::from(is_service);
        let function = if is_service {
            "service"
        } else {
            "maybe_service"
        };
        *future = self.names.call(function, [take(future)]);
    }
}
