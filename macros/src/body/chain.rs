//! Under `note = true`: reading an exit's chain of methods, such as `load(id).await.map_err(..)`.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Expr, ExprMethodCall, parse_quote_spanned};

use crate::names::Names;
use crate::tree::{bare, pins, take};

/// The methods that may follow a direct call, and run no code of the user's on an `Err` unseen.
const PLAIN_STEPS: [&str; 3] = ["inspect", "map", "map_err"];
/// The other methods that may follow a direct call.
const RUNNING_STEPS: [&str; 3] = ["context", "inspect_err", "with_context"];

fn is_one_of(call: &ExprMethodCall, names: &[&str]) -> bool {
    names.iter().any(|name| call.method == name)
}

/// The name of the function that the exit calls directly, or an empty text if there is none.
///
/// For `self.store.get(id).await.context("loading")`, that is `get`.
pub(super) fn direct_callee(exit: &mut Expr) -> String {
    match bare(exit) {
        Expr::Await(awaited) => direct_callee(&mut awaited.base),
        Expr::MethodCall(call) => {
            if is_one_of(call, &PLAIN_STEPS) || is_one_of(call, &RUNNING_STEPS) {
                direct_callee(&mut call.receiver)
            } else {
                call.method.unraw().to_string()
            }
        }
        Expr::Call(call) => {
            if pins(call) {
                return direct_callee(&mut call.args[0]);
            }
            let Expr::Path(function) = bare(&mut call.func) else {
                return String::new();
            };
            let name = function.path.segments.last();
            name.map(|last| last.ident.unraw().to_string())
                .unwrap_or_default()
        }
        _ => String::new(),
    }
}

/// Writes `load(id).context(..)` as `returned("load", load(id)).context(..)`.
pub(super) fn mark_return(exit: &mut Expr, callee: &str, names: &Names) {
    let Expr::MethodCall(call) = bare(exit) else {
        return;
    };
    if is_one_of(call, &PLAIN_STEPS) || is_one_of(call, &RUNNING_STEPS) {
        mark_return(&mut call.receiver, callee, names);
    }
    // The site of a `.map_err(..)` tells the exit the same, and must stay in sight.
    let is_told = has_map_err(&mut call.receiver);
    if is_one_of(call, &RUNNING_STEPS) && !callee.is_empty() && !is_told {
        let name = parse_quote_spanned!(Span::mixed_site()=> #callee);
        *call.receiver = names.call("returned", [name, take(&mut call.receiver)]);
    }
}

/// Whether the call's error is its receiver's, or what a `.map_err(..)` has made of that.
pub(super) fn passes_error_on(call: &ExprMethodCall) -> bool {
    is_one_of(call, &PLAIN_STEPS) || is_one_of(call, &["and", "and_then", "inspect_err"])
}

pub(super) fn has_map_err(chain: &mut Expr) -> bool {
    let Expr::MethodCall(call) = bare(chain) else {
        return false;
    };
    call.method == "map_err" || (passes_error_on(call) && has_map_err(&mut call.receiver))
}

/// What the chain's error comes from, before any `.map_err(..)`.
pub(super) fn head_of(chain: &mut Expr) -> &mut Expr {
    let chain = bare(chain);
    if matches!(&*chain, Expr::MethodCall(call) if !passes_error_on(call)) {
        return chain;
    }
    match chain {
        Expr::Await(awaited) => head_of(&mut awaited.base),
        Expr::MethodCall(call) => head_of(&mut call.receiver),
        head => head,
    }
}
