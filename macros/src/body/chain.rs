//! Under `note = true`: reads an exit's method chain, such as `load(id).await.map_err(..)`.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Expr, ExprMethodCall, parse_quote_spanned};

use crate::names::Names;
use crate::tree::{bare, pins, take};

/// Methods that may follow a direct call, and run no user code on an `Err` unnoticed. `inspect` and
/// `map` skip an `Err`, and `map_err` gets a discard site.
const PLAIN_STEPS: [&str; 3] = ["inspect", "map", "map_err"];
/// The other methods that may follow a direct call. User code may run in these on an `Err`, and may
/// call other marked functions: see [`mark_return`].
const RUNNING_STEPS: [&str; 3] = ["context", "inspect_err", "with_context"];

fn is_one_of(call: &ExprMethodCall, names: &[&str]) -> bool {
    names.iter().any(|name| call.method == name)
}

fn may_follow_direct_call(call: &ExprMethodCall) -> bool {
    is_one_of(call, &PLAIN_STEPS) || is_one_of(call, &RUNNING_STEPS)
}

/// Returns the name of the function that the exit calls directly, or `""` if there is none.
///
/// For `self.store.get(id).await.context("loading")`, the name is `get`.
pub(super) fn direct_callee(exit: &mut Expr) -> String {
    match bare(exit) {
        Expr::Await(awaited) => direct_callee(&mut awaited.base),
        Expr::MethodCall(call) => {
            if may_follow_direct_call(call) {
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

/// Marks where the direct call has returned, if one of the [`RUNNING_STEPS`] follows. A marked
/// function that fails in the later step then isn't mistaken for the callee.
///
/// ```text
/// load(id).inspect_err(f)  ->  returned("load", load(id)).inspect_err(f)
/// ```
pub(super) fn mark_return(exit: &mut Expr, callee: &str, names: &Names) {
    let Expr::MethodCall(call) = bare(exit) else {
        return;
    };
    if may_follow_direct_call(call) {
        mark_return(&mut call.receiver, callee, names);
    }
    // The discard site of an earlier `.map_err(..)` already marks the return. Besides, `returned`
    // would hide that `.map_err(..)` from the search for discard sites.
    let is_marked = has_map_err(&mut call.receiver);
    if is_one_of(call, &RUNNING_STEPS) && !callee.is_empty() && !is_marked {
        let name = parse_quote_spanned!(Span::mixed_site()=> #callee);
        *call.receiver = names.call("returned", [name, take(&mut call.receiver)]);
    }
}

/// Whether the method returns the receiver's error, either unchanged or mapped by `map_err`.
pub(super) fn passes_error_on(call: &ExprMethodCall) -> bool {
    is_one_of(call, &PLAIN_STEPS) || is_one_of(call, &["and", "and_then", "inspect_err"])
}

/// Whether the chain has a `.map_err(..)` whose error becomes the error of the whole chain.
pub(super) fn has_map_err(chain: &mut Expr) -> bool {
    let Expr::MethodCall(call) = bare(chain) else {
        return false;
    };
    call.method == "map_err" || (passes_error_on(call) && has_map_err(&mut call.receiver))
}

/// Returns the expression that the chain's error comes from: `tx.send(x)` for
/// `tx.send(x).await.map_err(f)`.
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
