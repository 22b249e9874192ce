//! The macros that a body calls. Their arguments stay as they are, unless something in them
//! has to change.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, MacroDelimiter, Result, Token};

use super::Rewriter;
use crate::tree::name_of_macro;
use crate::words::{Words, may_return};

/// Macros that take code as data.
const QUOTING: [&str; 5] = [
    "parse_quote",
    "parse_quote_spanned",
    "quote",
    "quote_spanned",
    "stringify",
];

impl Rewriter<'_> {
    pub(super) fn visit_macro(&mut self, call: &mut Macro) {
        let (name, words) = (name_of_macro(call), Words::of(&call.tokens));
        // The macro's sign also stands for the exits in its arguments that get none.
        let has_exit = words.has("return") || words.has_macro_that_may_return();
        let wants_signs = self.exits.has_macros || self.exits.sites.is_some();
        if self.is_users
            && self.macro_sign.is_none()
            && wants_signs
            && (may_return(&name) || has_exit)
        {
            self.macro_sign = Some(self.exits.of_macro(call));
        }
        let has_braces = matches!(call.delimiter, MacroDelimiter::Brace(_));
        if has_braces || QUOTING.contains(&&*name) || !words.has_question_mark {
            return;
        }

        let (before, may_repeat) = (self.questions, usize::from(may_return(&name)));
        (self.exits.sites.iter_mut()).for_each(|sites| sites.macros_around += may_repeat);
        let arguments =
            (|input: ParseStream<'_>| self.arguments(input)).parse2(call.tokens.clone());
        (self.exits.sites.iter_mut()).for_each(|sites| sites.macros_around -= may_repeat);
        if let Some(arguments) = arguments.ok().filter(|_| self.questions > before) {
            call.tokens = with_original_message(&name, &call.tokens, arguments);
        }
    }

    /// Rewrites those arguments of a macro that are expressions, and copies the others.
    fn arguments(&mut self, input: ParseStream<'_>) -> Result<TokenStream> {
        let at_end = |input: ParseStream<'_>| {
            input.is_empty() || input.peek(Token![,]) || input.peek(Token![;])
        };
        let mut output = TokenStream::new();
        while !input.is_empty() {
            let ahead = input.fork();
            if let Some(mut expr) = ahead.parse::<Expr>().ok().filter(|_| at_end(&ahead)) {
                input.advance_to(&ahead);
                self.visit_expr_mut(&mut expr);
                expr.to_tokens(&mut output);
            }
            while !at_end(input) {
                input.parse::<TokenTree>()?.to_tokens(&mut output);
            }
            input.parse::<Option<TokenTree>>()?.to_tokens(&mut output);
        }
        Ok(output)
    }
}

/// An assertion with no message quotes its condition, and must quote what the user wrote.
fn with_original_message(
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
