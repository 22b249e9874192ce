//! The macros that a body calls. Their arguments stay as they are, unless something in them
//! has to change.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, MacroDelimiter, Result, Token};

use super::Rewriter;
use super::exits::{self, Exits, Signs};
use super::flow::Callees;
use super::service::Gives;
use crate::tree::{is_unit, name_of_macro};
use crate::words::{Words, may_return};

/// Macros that take code as data.
const QUOTING: [&str; 5] = [
    "parse_quote",
    "parse_quote_spanned",
    "quote",
    "quote_spanned",
    "stringify",
];

/// Those of tokio and futures whose arguments are futures.
const JOINING: [&str; 2] = ["join", "try_join"];

/// Those of tokio and futures that have arms.
const SELECTING: [&str; 2] = ["select", "select_biased"];

impl Exits<'_> {
    /// Which failures a macro passes on. Its arguments are no helpers of the exit, but a future or
    /// a closure that it is handed may be.
    pub(super) fn callees_in(&self, call: &Macro) -> Callees {
        let (name, words) = (name_of_macro(call), Words::of(&call.tokens));
        let is_handed_code = words.has("async") || words.has_closure;
        // An await among its arguments is found by itself, unless they are in braces.
        let may_serve = !words.has("await") || matches!(call.delimiter, MacroDelimiter::Brace(_));
        if JOINING.contains(&&*name) {
            Callees::Helpers
        } else if may_serve && self.holders.gives(&words) == Some(Gives::ToService) {
            Callees::Handlers
        } else if SELECTING.contains(&&*name) || words.has_question_mark {
            Callees::Helpers
        } else if !Words::of(call).may_await() || (words.has("await") && !is_handed_code) {
            Callees::Ignored
        } else if is_handed_code {
            Callees::Helpers
        } else {
            Callees::AsyncHelpers
        }
    }
}

impl Rewriter<'_> {
    pub(super) fn visit_macro(&mut self, call: &mut Macro) {
        let (name, words) = (name_of_macro(call), Words::of(&call.tokens));
        let is_own = self.exits.signs == Signs::Line;
        // Its sign also stands for the exits in its arguments that get none.
        let has_exit = words.has("return") || words.has_macro_that_may_return();
        let may_leave = self.exits.has_macros && (may_return(&name) || has_exit);
        let needs_sign = may_leave || (!is_own && (has_exit || words.has_question_mark));
        if self.has_signs() && self.macro_sign.is_none() && needs_sign {
            self.macro_sign = Some(self.exits.of_macro(call));
        }

        if self.is_marked() && SELECTING.contains(&&*name) {
            let rewrite = |input: ParseStream<'_>| self.arms(input);
            if let Ok(arms) = rewrite.parse2(call.tokens.clone()) {
                call.tokens = arms;
            }
            return;
        }
        let joins = self.is_marked() && JOINING.contains(&&*name);
        let has_braces = matches!(call.delimiter, MacroDelimiter::Brace(_));
        if (has_braces && !joins) || QUOTING.contains(&&*name) {
            return;
        }
        let before = (self.questions, self.services);
        let mut arguments = self.try_arguments(call, joins);
        if self.questions == before.0 {
            let is_needed = joins || words.has("return") || self.services > before.1;
            arguments = arguments.filter(|_| self.is_marked() && is_needed);
            // The macro may put them into a closure, where the slot is out of reach.
            if arguments.is_some() && is_own && may_return(&name) {
                self.with_signs(Signs::Afresh, |this| {
                    arguments = this.try_arguments(call, joins);
                });
            }
        }
        if let Some(arguments) = arguments {
            call.tokens = with_original_message(&name, &call.tokens, arguments);
        }
    }

    fn try_arguments(&mut self, call: &Macro, joins: bool) -> Option<TokenStream> {
        let may_repeat = usize::from(!joins && may_return(&name_of_macro(call)));
        (self.exits.sites.iter_mut()).for_each(|sites| sites.macros_around += may_repeat);
        let rewrite = |input: ParseStream<'_>| self.arguments(input, joins);
        let arguments = rewrite.parse2(call.tokens.clone());
        (self.exits.sites.iter_mut()).for_each(|sites| sites.macros_around -= may_repeat);
        arguments.ok()
    }

    /// Rewrites those arguments of a macro that are expressions, and copies the others.
    fn arguments(&mut self, input: ParseStream<'_>, joins: bool) -> Result<TokenStream> {
        let at_end = |input: ParseStream<'_>| {
            input.is_empty() || input.peek(Token![,]) || input.peek(Token![;])
        };
        let mut output = TokenStream::new();
        while !input.is_empty() {
            let ahead = input.fork();
            if let Some(mut expr) = ahead.parse::<Expr>().ok().filter(|_| at_end(&ahead)) {
                input.advance_to(&ahead);
                let serves = joins && self.gives(&expr) == Some(Gives::ToService);
                if joins {
                    self.exits.hand(&mut expr);
                }
                self.visit_expr_mut(&mut expr);
                if serves {
                    self.serve(&mut expr, Gives::ToService);
                }
                expr.to_tokens(&mut output);
            }
            while !at_end(input) {
                input.parse::<TokenTree>()?.to_tokens(&mut output);
            }
            input.parse::<Option<TokenTree>>()?.to_tokens(&mut output);
        }
        Ok(output)
    }

    /// Starts each arm of a `select!` afresh, unless it only passes on what its future gave.
    fn arms(&mut self, input: ParseStream<'_>) -> Result<TokenStream> {
        let words = Words::of(&input.cursor().token_stream());
        let serves = self.exits.holders.gives(&words) == Some(Gives::ToService);
        let mut output = TokenStream::new();
        while !input.is_empty() {
            let Some(arrow) = input.parse::<Option<Token![=>]>>()? else {
                input.parse::<TokenTree>()?.to_tokens(&mut output);
                continue;
            };
            let mut arm = Expr::parse_with_earlier_boundary_rule(input)?;
            let words = Words::of(&arm);
            if serves || words.may_call() || words.has("Err") {
                self.with_signs(Signs::Afresh, |this| {
                    if !is_unit(&arm) {
                        this.exits.of_value(&mut arm);
                    }
                    this.visit_expr_mut(&mut arm);
                    if let Some(of_macro) = this.macro_sign.take() {
                        exits::put_into(&mut arm, of_macro);
                    }
                    exits::put_into(&mut arm, this.exits.afresh());
                });
            }
            output.extend(quote!(#arrow #arm));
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
