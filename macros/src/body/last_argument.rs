//! Under `note = true`: whether a call may hand its last argument back as its error, as
//! `oneshot::Sender::send` does. Such an error is somebody's data, and isn't logged.

use syn::visit_mut::{self, VisitMut};
use syn::{Expr, UnOp};

use crate::tree::{bare, is_lower_case, name_of_macro, panics, pins};

pub(super) enum LastArgument<'a> {
    /// There is none, or it is nobody's data, or its type has no `Display`.
    Harmless,
    /// It keeps its inferred type and its coercions if it is passed through a generic function.
    Checkable(&'a mut Expr),
    /// It has to stay as it was written.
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
        // An attribute such as `cfg` applies to the whole argument only where it stands.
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
            // A closure in a method's arguments gets its types from that method.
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

/// Looks for code whose types may come from the bounds of the function that is being called.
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
