//! Rewriting each `?` that leaves the function, so that it wraps its error. An `Err(..)` that is
//! returned tells of its line.

use std::mem;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Block, Expr, ExprReturn, ExprTry, Item, Local, Macro, MacroDelimiter, Result, Stmt, Token,
};

use crate::exits::{self, Exits, statement};
use crate::instrument;
use crate::names::Names;

/// Macros that take code as data.
const QUOTING: [&str; 5] = [
    "parse_quote",
    "parse_quote_spanned",
    "quote",
    "quote_spanned",
    "stringify",
];

pub(crate) fn rewrite(body: &mut Block, names: &Names, keeps: bool) {
    let mut rewriter = Rewriter {
        names,
        exits: Exits { slot: &names.slot },
        keeps,
        count: 0,
    };
    // What `#[instrument(err)]` puts around the body ends in an `Err` that isn't the user's.
    if !instrument::has_expanded(body) {
        rewriter.exits.mark_tail(body);
    }
    rewriter.visit_block_mut(body);
}

struct Rewriter<'a> {
    names: &'a Names,
    exits: Exits<'a>,
    keeps: bool,
    count: usize,
}

impl VisitMut for Rewriter<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        if instrument::is_around_body(block) {
            self.visit_body_in_span(block);
        } else {
            self.visit_statements(block);
        }
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        match instrument::async_body(local) {
            Some(body) if instrument::holds_body(body) => self.visit_block_mut(body),
            Some(body) => self.visit_body_in_span(body),
            None => visit_mut::visit_local_mut(self, local),
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(closure) if !instrument::holds_body(closure) => {}
            Expr::Async(_) | Expr::Const(_) | Expr::TryBlock(_) => {}
            Expr::Return(exit) => {
                if let Some(mark) = self.visit_return(exit) {
                    exits::put_into(expr, mark);
                }
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    /// The `?` itself stays, so inference and lints work as before.
    fn visit_expr_try_mut(&mut self, expr: &mut ExprTry) {
        let start = first_span(&expr.expr);
        self.visit_expr_mut(&mut expr.expr);
        self.count += 1;

        let at = expr.question_token.span;
        let ours = Span::mixed_site().located_at(at);
        // As an argument, the operand's own delimiters would draw a warning.
        let operand = match mem::replace(&mut *expr.expr, Expr::PLACEHOLDER) {
            Expr::Paren(parenthesized) => *parenthesized.expr,
            Expr::Block(block) => Expr::Verbatim(quote_spanned!(ours=> (#block))),
            operand => operand,
        };
        let (private, mut slot) = (self.names.private(at), self.names.slot.clone());
        slot.set_span(ours);
        // `#[track_caller]` gives the `?`'s place only if the call has its very span.
        let raise = quote_spanned!(at=> raise(#slot));
        let raised = if self.keeps {
            quote_spanned!(ours=> #private::offer(#operand, #slot).#raise)
        } else {
            quote_spanned!(ours=> #private::question(#operand).#raise)
        };
        // With the user's span at both ends, clippy takes the `?` for the user's and lints what is
        // around it. What is inside stays ours.
        *expr.expr = Expr::Verbatim(quote_spanned!(start=> (#raised)));
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let name = call.path.segments.last().map(|last| last.ident.to_string());
        let name = name.unwrap_or_default();
        if matches!(call.delimiter, MacroDelimiter::Brace(_)) || QUOTING.contains(&&*name) {
            return;
        }
        let before = self.count;
        let rewrite = |input: ParseStream<'_>| self.arguments(input);
        match rewrite.parse2(call.tokens.clone()) {
            Ok(arguments) if self.count > before => {
                call.tokens = with_original_message(&name, &call.tokens, arguments);
            }
            _ => {}
        }
    }
}

impl Rewriter<'_> {
    /// `#[instrument]` leaves its span before we see the result, so the slot is told of it here.
    fn visit_body_in_span(&mut self, body: &mut Block) {
        let slot = &self.names.slot;
        self.exits.mark_tail(body);
        self.visit_statements(body);
        let call = quote_spanned!(Span::mixed_site()=> #slot.remember_spans(););
        body.stmts.insert(0, statement(call));
    }

    fn visit_statements(&mut self, block: &mut Block) {
        for mut one in mem::take(&mut block.stmts) {
            if let Stmt::Expr(Expr::Return(exit), _) = &mut one {
                block.stmts.extend(self.visit_return(exit).map(statement));
            } else {
                self.visit_stmt_mut(&mut one);
            }
            block.stmts.push(one);
        }
    }

    /// Gives the mark that goes before it.
    fn visit_return(&mut self, exit: &mut ExprReturn) -> Option<TokenStream> {
        let mark = self.exits.of_return(exit);
        visit_mut::visit_expr_return_mut(self, exit);
        mark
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

fn first_span(expr: &Expr) -> Span {
    let first = expr.to_token_stream().into_iter().next();
    first.map_or_else(Span::call_site, |token| token.span())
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
