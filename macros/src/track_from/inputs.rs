//! Shows a tracked function's arguments to the `TrackedCall`, before the body consumes them.
//!
//! Each argument gets calls such as `call.copy_error(&a, ByTraits::of(&a).lender(), is_moved);`.
//! The function's [`Role`] decides the methods:
//!
//! ```text
//! conversion    fn from(a: A) -> Self
//!               copy_error(a); copy_text(a); inherit(a);
//! constructor   fn new(a: impl Display, b: B) -> Self
//!               copy_error(a); copy_error(b); copy_text(a);
//! constructor   fn or_500(self) -> AppError
//!               copy_error(self); copy_text(self);
//! builder       fn with(self, a: A) -> Self
//!               inherit(self); copy_error(a);
//! ```
//!
//! `copy_error` copies an error as the cause, and `copy_text` copies any other `Display` value.
//! `inherit` copies nothing, and takes over the lines and the cause recorded for the argument.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::{
    FnArg, Generics, Ident, ImplItemFn, Pat, PatType, ReceiverKind, Type, parse_quote_spanned,
};

use crate::arguments::{is_variable, pattern_bindings};
use crate::names::Names;
use crate::token_summary::TokenSummary;

/// The kind of a tracked function, which decides the argument that becomes the cause.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// `From::from`.
    Conversion,
    /// Any other function that makes a new error.
    Constructor,
    /// A method that takes the error as `self`, and returns the error.
    Builder,
}

/// The code that goes before the body.
pub(super) struct Inputs {
    /// The calls that show each argument to the `TrackedCall`.
    pub(super) show: Vec<TokenStream>,
    /// The `let`s that bind the user's patterns, preserving warnings and the order of drops.
    pub(super) bind: Vec<TokenStream>,
}

/// Renames the function's arguments, and returns the code that shows and then rebinds each one.
/// `outer` has the generics of the `impl` block.
pub(super) fn prepare(
    function: &mut ImplItemFn,
    role: Role,
    outer: &Generics,
    names: &Names,
) -> Inputs {
    let mixed_site = Span::mixed_site();
    let private = names.private(mixed_site);
    let show = |method: &str, value: &dyn ToTokens, is_moved: bool| {
        let method = Ident::new(method, mixed_site);
        quote_spanned! {mixed_site=>
            __wrap_error_call.#method(&#value, #private::ByTraits::of(&#value).lender(), #is_moved);
        }
    };
    let is_instrumented = function
        .attrs
        .iter()
        .any(|attr| TokenSummary::of(attr).has("instrument"));
    let signature = &mut function.sig;
    // The first argument that is copied becomes the cause, so all errors go ahead of all texts.
    let (mut errors, mut texts, mut bind) = (Vec::new(), Vec::new(), Vec::new());
    for (index, argument) in signature.inputs.iter_mut().enumerate() {
        let argument = match argument {
            FnArg::Typed(typed) => typed,
            FnArg::Receiver(receiver) => {
                let is_moved = !matches!(receiver.kind, ReceiverKind::Reference(..));
                let show = |method| show(method, &receiver.self_token, is_moved);
                if role == Role::Builder {
                    errors.push(show("inherit"));
                } else {
                    // In an extension trait, `self` is the cause. A borrowed `self` may be any
                    // object, so only an owned `self` is copied as text.
                    errors.push(show("copy_error"));
                    texts.extend(is_moved.then(|| show("copy_text")));
                }
                continue;
            }
        };
        let mut values = Vec::new();
        // `#[instrument]` expands later, and must find the user's names in the signature.
        if is_instrumented && !matches!(*argument.pat, Pat::Wild(_)) {
            pattern_bindings(&argument.pat, &mut values);
        } else {
            let (name, binding) = rename(argument, index);
            values.push(name);
            bind.extend(Some(binding).filter(|_| !is_instrumented));
        }

        let is_moved = !matches!(*argument.ty, Type::Reference(_));
        let conditions: Vec<_> = argument
            .attrs
            .iter()
            .filter(|attr| attr.path().is_ident("cfg"))
            .collect();
        let show = |method| {
            let calls = values
                .iter()
                .map(move |value| show(method, value, is_moved));
            calls.map(|call| quote_spanned!(mixed_site=> #(#conditions)* #call))
        };
        errors.extend(show("copy_error"));
        let is_generic = is_generic(&argument.ty, [outer, &signature.generics]);
        if role == Role::Conversion || (role == Role::Constructor && is_generic) {
            texts.extend(show("copy_text"));
        }
        if role == Role::Conversion {
            texts.extend(show("inherit"));
        }
    }
    errors.extend(texts);
    Inputs { show: errors, bind }
}

/// Replaces the argument's pattern with a hygienic name, so that the whole value can be borrowed.
/// Returns the name, and the code that binds the user's pattern.
///
/// ```text
/// fn from(Wrapper(a): Wrapper)
///
/// // becomes
/// fn from((argument_0): Wrapper)
/// let mut argument_0 = argument_0;
/// let Wrapper(a) = argument_0;
/// ```
fn rename(argument: &mut PatType, index: usize) -> (Ident, TokenStream) {
    let mixed_site = Span::mixed_site();
    // A plain variable keeps its spelling, since rustdoc shows the name.
    let mut name = match &*argument.pat {
        Pat::Ident(binding) if is_variable(binding) => binding.ident.clone(),
        _ => format_ident!("argument_{index}"),
    };
    name.set_span(mixed_site);
    // `#[instrument]` must not record an ignored argument, and skips a name in parentheses.
    let renamed = match *argument.pat {
        Pat::Ident(_) => parse_quote_spanned!(mixed_site=> #name),
        _ => parse_quote_spanned!(mixed_site=> (#name)),
    };
    let pattern = mem::replace(&mut *argument.pat, renamed);
    let attrs = argument.attrs.clone();
    argument.attrs.retain(|attr| attr.path().is_ident("cfg"));
    let conditions = &argument.attrs;
    let binding = quote_spanned! {mixed_site=>
        #(#conditions)*
        let mut #name = #name;
        #(#attrs)*
        let #pattern = #name;
    };
    (name, binding)
}

/// Whether the type is a type parameter, an `impl Trait` or a `dyn Trait`, or a reference to one.
/// Such a type has `Display` only if the user's bounds ask for `Display`.
fn is_generic(ty: &Type, generics: [&Generics; 2]) -> bool {
    match ty {
        Type::ImplTrait(_) | Type::TraitObject(_) => true,
        Type::Reference(inner) => is_generic(&inner.elem, generics),
        Type::Group(inner) => is_generic(&inner.elem, generics),
        Type::Paren(inner) => is_generic(&inner.elem, generics),
        Type::Path(ty) => {
            let mut parameters = generics.into_iter().flat_map(Generics::type_params);
            parameters.any(|parameter| ty.path.is_ident(&parameter.ident))
        }
        _ => false,
    }
}
