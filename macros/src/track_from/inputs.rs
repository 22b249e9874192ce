//! Showing a tracked function's arguments to its call, before the body takes them.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::{
    FnArg, Generics, Ident, ImplItemFn, Pat, PatType, ReceiverKind, Type, parse_quote_spanned,
};

use crate::arguments::{is_variable, pattern_bindings};
use crate::names::Names;
use crate::token_summary::TokenSummary;

/// What a function does with its arguments, which decides the one that is its cause.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Conversion,
    Constructor,
    /// It takes the error as `self`, and passes it on.
    Builder,
}

/// The code that goes before the body.
pub(super) struct Inputs {
    pub(super) show: Vec<TokenStream>,
    /// Binds the user's patterns, which so keep their warnings and their order of drops.
    pub(super) bind: Vec<TokenStream>,
}

/// `outer` has the generics of the `impl` block.
pub(super) fn follow(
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
    // The first that is copied is the cause, so an error goes ahead of a mere text.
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
                    // An extension trait's `self` is its cause. A borrowed one may be any object.
                    errors.push(show("copy_error"));
                    texts.extend(is_moved.then(|| show("copy_text")));
                }
                continue;
            }
        };
        let mut values = Vec::new();
        // `#[instrument]` expands after us, and must find the user's names in the signature.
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

/// Gives the argument a name of ours. It returns that, and the code that binds the user's pattern.
fn rename(argument: &mut PatType, index: usize) -> (Ident, TokenStream) {
    let mixed_site = Span::mixed_site();
    // The docs show the name.
    let mut name = match &*argument.pat {
        Pat::Ident(binding) if is_variable(binding) => binding.ident.clone(),
        _ => format_ident!("argument_{index}"),
    };
    name.set_span(mixed_site);
    // `#[instrument]` records no name in parentheses, and must not record an ignored argument.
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

/// Whether only bounds tell what the type can do. It then has `Display` only if it was asked to.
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
