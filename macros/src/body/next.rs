//! Under `note = true`: wraps each `next.run(..)` of a middleware, so that the handlers behind the
//! middleware don't count as its helpers.
//!
//! ```text
//! next.run(request).await  ->  ByTraits::of(&next).behind(next.run(request)).await
//! ```
//!
//! `behind` changes nothing unless `next` is axum's `Next`: see `src/attribute/next.rs` in the main
//! crate.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::{Block, Ident};

use crate::names::Names;

/// Wraps each `.run(..)` on a variable in `next`, the arguments whose type is named `Next`.
///
/// The search is over tokens, so as to reach into macros such as `select!` too.
pub(crate) fn mark_runs(body: &mut Block, next: &[Ident], names: &Names) {
    if !next.is_empty() {
        let marked = mark(body.to_token_stream(), next, names);
        *body = syn::parse2(marked).expect("an expression has taken the place of another");
    }
}

fn mark(code: TokenStream, next: &[Ident], names: &Names) -> TokenStream {
    let tokens = Vec::from_iter(code);
    let (mut output, mut index) = (TokenStream::new(), 0);
    while let Some(token) = tokens.get(index) {
        let is_field = index > 0 && is_dot(&tokens[index - 1]);
        let length = match token {
            TokenTree::Ident(name) if next.contains(name) && !is_field => {
                run_length(&tokens[index + 1..])
            }
            _ => None,
        };
        if let Some(length) = length {
            let (private, call) = (names.private(token.span()), &tokens[index..=index + length]);
            output.extend(quote_spanned!(Span::mixed_site()=> #private::ByTraits::of(&#token).behind(#(#call)*)));
            index += length;
        } else if let TokenTree::Group(group) = token {
            let mut marked = Group::new(group.delimiter(), mark(group.stream(), next, names));
            marked.set_span(group.span());
            marked.to_tokens(&mut output);
        } else {
            token.to_tokens(&mut output);
        }
        index += 1;
    }
    output
}

/// Returns the number of tokens in a leading `.run(..)` or `.clone().run(..)`, if there is one.
fn run_length(tokens: &[TokenTree]) -> Option<usize> {
    let [
        dot,
        TokenTree::Ident(method),
        TokenTree::Group(arguments),
        rest @ ..,
    ] = tokens
    else {
        return None;
    };
    match &*method.to_string() {
        _ if !is_dot(dot) || arguments.delimiter() != Delimiter::Parenthesis => None,
        "run" => Some(3),
        "clone" => Some(3 + run_length(rest)?),
        _ => None,
    }
}

fn is_dot(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(mark) if mark.as_char() == '.')
}
