//! Under `note = true`: the rule by which a helper's failure reaches an exit, or doesn't.
//!
//! It passes only from where the exit takes its value: the head of its chain of methods, or an arm
//! or a block there. A future or a closure that is handed to a call there runs during that call,
//! and so passes too. Everything else in the exit is evaluated aside, and its failures are ignored.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, ExprMethodCall, Macro, UnOp};

use super::exits::{Exits, put_first};
use crate::names::Names;
use crate::tree::{bare, name_of_macro, panics, pins, statement, take};
use crate::words::{Words, may_return};

/// What a marked function that fails is to the one that is running. The main crate has the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Callees {
    Helpers,
    AsyncHelpers,
    Ignored,
    Handlers,
}

impl Callees {
    pub(super) fn path(self, names: &Names) -> TokenStream {
        let ours = Span::mixed_site();
        let (private, variant) = (names.private(ours), Ident::new(&format!("{self:?}"), ours));
        quote_spanned!(ours=> #private::Callees::#variant)
    }
}

/// What a method does with the error of its receiver.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// Its result has that very error.
    Keeps,
    /// Its result has that error, or one that was made of it. So has that of another crate's method.
    Passes,
    /// It ends the error, and hands on the value. That may hold another result, as a `timeout`'s does.
    Recovers,
    /// It ends the error, and we don't know what it makes of the value.
    Ends,
}

impl Method {
    /// The names are those of std's `Result`.
    pub(super) fn of(call: &ExprMethodCall) -> Self {
        match &*call.method.to_string() {
            "and" | "and_then" | "inspect" | "inspect_err" | "map" => Self::Keeps,
            "into_iter" | "iter" | "iter_mut" | "or" | "or_else" | "unwrap_or"
            | "unwrap_or_default" | "unwrap_or_else" => Self::Recovers,
            "is_err" | "is_err_and" | "is_ok" | "is_ok_and" | "map_or" | "map_or_default"
            | "map_or_else" | "ok" => Self::Ends,
            _ => Self::Passes,
        }
    }
}

impl Exits<'_> {
    /// Applies the rule to the value of an exit.
    pub(super) fn follow(&mut self, value: &mut Expr) {
        match bare(value) {
            Expr::Await(awaited) => {
                if self.watch_recovery(&mut awaited.base) {
                    self.follow(&mut awaited.base);
                } else {
                    self.ignore(value);
                }
            }
            Expr::MethodCall(call) => {
                self.hand_all(&mut call.args);
                match borrowed_macro(call) {
                    None => self.follow_receiver(call),
                    Some(receiver) if !Words::of(&receiver.tokens).may_call() => {}
                    Some(receiver) if Method::of(call) == Method::Passes => {
                        let callees = self.callees_in(receiver);
                        self.set_aside(value, callees);
                    }
                    Some(_) => self.set_aside(value, Callees::Ignored),
                }
            }
            Expr::Call(call) if pins(call) => self.follow(&mut call.args[0]),
            Expr::Call(call) => {
                self.ignore_base(&mut call.func);
                self.hand_all(&mut call.args);
            }
            Expr::Macro(call) => match self.callees_in(&call.mac) {
                Callees::Helpers => {}
                callees => self.set_aside(value, callees),
            },
            head @ (Expr::Block(_) | Expr::If(_) | Expr::Match(_) | Expr::Unsafe(_)) => {
                self.start_arms_afresh(head);
            }
            // These have exits of their own.
            Expr::Async(_) | Expr::Closure(_) | Expr::Loop(_) | Expr::Try(_) => {}
            _ => self.ignore(value),
        }
    }

    fn follow_receiver(&mut self, call: &mut ExprMethodCall) {
        let (method, name) = (Method::of(call), call.method.to_string());
        let receiver = bare(&mut call.receiver);
        let is_tried = matches!(receiver, Expr::Try(_));
        let is_value = is_tried
            || matches!(
                receiver,
                Expr::Await(_) | Expr::Call(_) | Expr::MethodCall(_)
            );
        let recovers = method == Method::Recovers;
        match receiver {
            // In `.ok().ok_or(..)`, the failure is what the new error is about.
            Expr::MethodCall(inner) if name.starts_with("ok_or") && inner.method == "ok" => {
                self.follow(&mut inner.receiver);
            }
            _ if method == Method::Ends || (recovers && !is_value) => self.ignore(receiver),
            // Whether a failure is still in the receiver shows only as the code runs. A retry may
            // have succeeded in the end, and what follows may fail by itself.
            _ if is_value && (is_tried || recovers || name == "and" || name == "and_then") => {
                self.follow(receiver);
                let ours = Span::mixed_site();
                let (private, value) = (
                    self.names.private(ours),
                    Ident::new("__wrap_error_value", ours),
                );
                let ask = quote_spanned!(ours=> |#value| #private::Receiver(#value).may_hold_failure(#recovers));
                *call.receiver = self
                    .names
                    .call("received", [take(receiver), Expr::Verbatim(ask)]);
            }
            _ => self.follow(receiver),
        }
    }

    fn hand_all<'e>(&mut self, arguments: impl IntoIterator<Item = &'e mut Expr>) {
        for argument in arguments {
            self.hand(argument);
        }
    }

    /// An argument passes nothing on, though a future or a closure may once it runs.
    pub(super) fn hand(&mut self, argument: &mut Expr) {
        if !matches!(bare(argument), Expr::Async(_) | Expr::Closure(_)) {
            self.watch_recovery(argument);
            self.ignore(argument);
        }
    }

    /// A future's `or_else` ends an error only as it runs, so its closure has to tell of that. This
    /// gives `false` if it has a function in place of a closure.
    fn watch_recovery(&self, future: &mut Expr) -> bool {
        let call = match future {
            Expr::Call(call) if pins(call) => return self.watch_recovery(&mut call.args[0]),
            Expr::MethodCall(call) => call,
            _ => return true,
        };
        let recovers = ["map_ok_or_else", "or_else", "unwrap_or_else"]
            .iter()
            .any(|name| call.method == name);
        let is_step =
            Method::of(call) == Method::Keeps || call.method.to_string().starts_with("map_");
        match call.args.first_mut().filter(|_| recovers) {
            Some(Expr::Closure(closure)) => {
                let ours = Span::mixed_site();
                let private = self.names.private(ours);
                let tell = quote_spanned!(ours=> #[cfg(not(clippy))] #private::recovering(););
                put_first(&mut closure.body, 0, statement(tell));
                true
            }
            Some(_) => false,
            None if is_step => self.watch_recovery(&mut call.receiver),
            None => true,
        }
    }

    fn ignore(&mut self, value: &mut Expr) {
        match bare(value) {
            // A place must not be moved.
            Expr::Field(field) => self.ignore_base(&mut field.base),
            Expr::Index(index) => {
                self.ignore_base(&mut index.expr);
                self.ignore(&mut index.index);
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.ignore_base(&mut unary.expr);
            }
            // Whatever we put around a jump would be unreachable.
            Expr::Break(_) | Expr::Continue(_) | Expr::Path(_) | Expr::Return(_) => {}
            Expr::Macro(call) if panics(&call.mac) => {}
            other if Words::of(other).may_call() => self.set_aside(value, Callees::Ignored),
            _ => {}
        }
    }

    /// A macro there may be a place too.
    fn ignore_base(&mut self, base: &mut Expr) {
        if !matches!(bare(base), Expr::Macro(_)) {
            self.ignore(base);
        }
    }

    fn set_aside(&mut self, value: &mut Expr, callees: Callees) {
        let aside = self
            .names
            .call("aside", [Expr::Verbatim(callees.path(self.names))]);
        *value = self.names.call("rejoin", [aside, take(value)]);
    }
}

/// The receiver, if it is a macro that may be a place, and the method may only borrow it. Only the
/// whole call can be set aside then.
fn borrowed_macro(call: &ExprMethodCall) -> Option<&Macro> {
    let Expr::Macro(receiver) = &*call.receiver else {
        return None;
    };
    let name = call.method.to_string();
    let moves = match Method::of(call) {
        Method::Passes => matches!(&*name, "context" | "map_err" | "with_context"),
        _ => !name.starts_with("is_") && !name.starts_with("iter"),
    };
    Some(&receiver.mac).filter(|receiver| !moves && may_return(&name_of_macro(receiver)))
}
