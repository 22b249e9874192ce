//! Rewrites the arguments of the macros that a body calls. The rewriter keeps a macro's original
//! tokens unless a `?` among the arguments has changed.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Result, Token};

/// Macros that take code as data, so that a `?` in the arguments must stay as written.
pub(super) const QUOTING: [&str; 5] = [
    "parse_quote",
    "parse_quote_spanned",
    "quote",
    "quote_spanned",
    "stringify",
];

/// Applies `change` to each macro argument that is an expression, and copies the other arguments.
/// A `,` or a `;` ends an argument.
pub(super) fn map_arguments(
    arguments: TokenStream,
    mut change: impl FnMut(&mut Expr),
) -> Result<TokenStream> {
    let parser = |input: ParseStream<'_>| {
        let at_end = |input: ParseStream<'_>| {
            input.is_empty() || input.peek(Token![,]) || input.peek(Token![;])
        };
        let mut output = TokenStream::new();
        while !input.is_empty() {
            let ahead = input.fork();
            if let Some(mut expr) = ahead.parse::<Expr>().ok().filter(|_| at_end(&ahead)) {
                input.advance_to(&ahead);
                change(&mut expr);
                expr.to_tokens(&mut output);
            }
            while !at_end(input) {
                input.parse::<TokenTree>()?.to_tokens(&mut output);
            }
            input.parse::<Option<TokenTree>>()?.to_tokens(&mut output);
        }
        Ok(output)
    };
    parser.parse2(arguments)
}

/// Returns the `rewritten` arguments, plus a message if the macro is an assertion without one. The
/// default message would quote the generated code in place of the user's condition.
///
/// ```text
/// assert!(f()?)  ->  assert!(REWRITTEN, "assertion failed: {}", stringify!(f()?))
/// ```
pub(super) fn with_original_message(
    name: &str,
    original: &TokenStream,
    rewritten: TokenStream,
) -> TokenStream {
    let format = match name {
        "assert" | "debug_assert" => "assertion failed: {}",
        "ensure" => "Condition failed: `{}`",
        _ => return rewritten,
    };
    let alone = |input: ParseStream<'_>| -> Result<Expr> {
        let condition = input.parse()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(condition)
    };
    match (
        alone.parse2(original.clone()),
        alone.parse2(rewritten.clone()),
    ) {
        (Ok(original), Ok(condition)) => quote!(#condition, #format, ::core::stringify!(#original)),
        _ => rewritten,
    }
}
