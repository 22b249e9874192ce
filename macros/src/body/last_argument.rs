//! Under `note = true`: classifies the last argument of a call, which the call may hand back as its
//! error, as `oneshot::Sender::send` does. Such an error is application data, and isn't logged.
//!
//! `discard_sites.rs` generates the code that compares the argument with the error.

use syn::visit_mut::{self, VisitMut};
use syn::{Expr, UnOp};

use crate::tree::{bare, is_lower_case, name_of_macro, panics, pins};

/// Whether a call's last argument needs a check at run time, and can have one.
pub(super) enum LastArgument<'a> {
    /// No check is needed: the argument is missing, is no run-time data (a literal or a constant),
    /// or has no `Display` (a closure or a tuple).
    Harmless,
    /// The argument keeps its inferred type and coercions when passed through a generic function.
    Checkable(&'a mut Expr),
    /// The argument has to stay as written, so the error may or may not be the argument.
    Unknown,
}

impl<'a> LastArgument<'a> {
    pub(super) fn of(call: &'a mut Expr) -> Self {
        let argument = match call {
            Expr::Call(call) if is_lower_case(&call.func) && !pins(call) => call.args.last_mut(),
            // The argument of `ok_or` is meant as the error.
            Expr::MethodCall(call) if call.method != "ok_or" => call.args.last_mut(),
            _ => None,
        };
        argument.map_or(Self::Harmless, Self::classify)
    }

    fn classify(argument: &'a mut Expr) -> Self {
        // An attribute such as `cfg` would no longer cover the whole argument inside `remember_argument(..)`.
        if quote::ToTokens::to_token_stream(argument)
            .to_string()
            .starts_with('#')
        {
            return Self::Unknown;
        }
        let is_checkable = match bare(argument) {
            Expr::Array(_)
            | Expr::Async(_)
            | Expr::Closure(_)
            | Expr::Lit(_)
            | Expr::Range(_)
            | Expr::Repeat(_)
            | Expr::Tuple(_) => return Self::Harmless,
            Expr::Unary(unary)
                if matches!(unary.op, UnOp::Neg(_)) && matches!(*unary.expr, Expr::Lit(_)) =>
            {
                return Self::Harmless;
            }
            path @ Expr::Path(_) if !is_lower_case(path) => return Self::Harmless,
            Expr::Macro(call) if panics(&call.mac) || name_of_macro(&call.mac) == "vec" => {
                return Self::Harmless;
            }
            Expr::Macro(call) => matches!(&*name_of_macro(&call.mac), "format" | "json"),
            // A method call is safe even with a closure argument, which the method gives its types.
            Expr::Await(_)
            | Expr::Field(_)
            | Expr::Index(_)
            | Expr::MethodCall(_)
            | Expr::Path(_)
            | Expr::Try(_) => true,
            other @ (Expr::Call(_) | Expr::Reference(_) | Expr::Struct(_) | Expr::Unary(_)) => {
                let mut search = NeedsExpectedType(false);
                search.visit_expr_mut(other);
                !search.0
            }
            _ => false,
        };
        if is_checkable {
            Self::Checkable(argument)
        } else {
            Self::Unknown
        }
    }
}

/// Searches an argument for a closure or a macro, whose types may be inferred from the bounds of
/// the called function. Passing the argument through `remember_argument(..)` would break that inference.
struct NeedsExpectedType(bool);

impl VisitMut for NeedsExpectedType {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(_) => self.0 = true,
            Expr::Macro(call) => self.0 |= name_of_macro(&call.mac) != "format",
            Expr::MethodCall(_) => {}
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}
