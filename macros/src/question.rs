//! Rewriting each `?` that leaves the function, so that it wraps or converts its error. That
//! walk finds the other exits too.

use std::mem;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Block, Expr, ExprTry, Item, Local, Macro, MacroDelimiter, Result, Stmt, Token};

use crate::exits::{self, Exits, Mark, first_span, statement};
use crate::instrument;
use crate::names::Names;
use crate::options::Mode;
use crate::sites::{Sites, as_argument, take};
use crate::words::{Words, may_return};

/// Macros that take code as data.
const QUOTING: [&str; 5] = [
    "parse_quote",
    "parse_quote_spanned",
    "quote",
    "quote_spanned",
    "stringify",
];

/// Rewrites the body. Under `note = true`, it gives the sites that the body now uses.
pub(crate) fn rewrite<'a>(body: &mut Block, names: &'a Names, mode: Mode) -> Option<Sites<'a>> {
    let words = Words::of(body);
    let mut rewriter = Rewriter {
        names,
        exits: Exits {
            names,
            sites: (mode == Mode::Note).then(|| Sites::new(names)),
            has_macros: words.has_macro_that_may_return(),
        },
        mode,
        count: 0,
        is_users: !instrument::has_expanded(&words),
        macro_mark: None,
    };
    if rewriter.is_users {
        rewriter.exits.mark_tail(body);
    }
    rewriter.visit_block_mut(body);
    rewriter.exits.sites
}

struct Rewriter<'a> {
    names: &'a Names,
    exits: Exits<'a>,
    mode: Mode,
    /// How many `?`s it has rewritten.
    count: usize,
    /// What `#[instrument(err)]` puts around the body has an `Err` and macros, which are no exits.
    is_users: bool,
    /// The mark of the first macro that may return, in the statement or the arm that is being read.
    macro_mark: Option<Mark>,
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
            _ => {
                if let Some(mark) = self.visit_maybe_jump(expr) {
                    exits::put_into(expr, mark);
                }
            }
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut Arm) {
        let outer = self.macro_mark.take();
        visit_mut::visit_arm_mut(self, arm);
        if let Some(mark) = mem::replace(&mut self.macro_mark, outer) {
            exits::put_into(&mut arm.body, mark);
        }
    }

    /// The `?` itself stays, so inference and lints work as before.
    fn visit_expr_try_mut(&mut self, expr: &mut ExprTry) {
        let start = first_span(&expr.expr);
        if let Some(sites) = &mut self.exits.sites {
            sites.follow(&mut expr.expr);
        }
        self.visit_expr_mut(&mut expr.expr);
        self.count += 1;

        let at = expr.question_token.span;
        let ours = Span::mixed_site().located_at(at);
        let mut operand = as_argument(take(&mut expr.expr));
        if let Some(sites) = &mut self.exits.sites {
            operand = sites.converting(operand);
        }
        let (private, mut slot) = (self.names.private(at), self.names.slot.clone());
        slot.set_span(ours);
        // `#[track_caller]` gives the `?`'s place only if the call has its very span.
        let raise = quote_spanned!(at=> raise(#slot));
        let raised = if self.mode == Mode::Wrap {
            quote_spanned!(ours=> #private::question(#operand).#raise)
        } else {
            quote_spanned!(ours=> #private::offer(#operand, #slot).#raise)
        };
        // With the user's span at both ends, clippy takes the `?` for the user's and lints what is
        // around it. What is inside stays ours.
        *expr.expr = Expr::Verbatim(quote_spanned!(start=> (#raised)));
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let name = exits::name_of(call);
        // Its arguments are rewritten only for a `?`, so its mark stands for their other exits too.
        let has_exit = || {
            let words = Words::of(&call.tokens);
            words.has("return") || words.has_macro_that_may_return()
        };
        let may_leave = self.exits.has_macros && (may_return(&name) || has_exit());
        if self.is_users && self.macro_mark.is_none() && may_leave {
            self.macro_mark = Some(self.exits.of_macro(call));
        }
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
        let outer = mem::replace(&mut self.is_users, true);
        self.exits.mark_tail(body);
        self.visit_statements(body);
        self.is_users = outer;
        let call = quote_spanned!(Span::mixed_site()=> #slot.remember_spans(););
        body.stmts.insert(0, statement(call));
    }

    fn visit_statements(&mut self, block: &mut Block) {
        let outer = self.macro_mark.take();
        for mut one in mem::take(&mut block.stmts) {
            let mut mark = None;
            match &mut one {
                Stmt::Expr(jump @ (Expr::Return(_) | Expr::Break(_)), _) => {
                    mark = self.visit_maybe_jump(jump);
                }
                one => self.visit_stmt_mut(one),
            }
            if let Some(of_macro) = self.macro_mark.take() {
                // It goes before the mark of a tail, which has the last word.
                let is_marked =
                    matches!(block.stmts.last(), Some(Stmt::Expr(Expr::Verbatim(_), _)));
                let index = block.stmts.len() - usize::from(is_marked);
                block.stmts.insert(index, exits::before(&one, of_macro));
            }
            block
                .stmts
                .extend(mark.map(|mark| exits::before(&one, mark)));
            block.stmts.push(one);
        }
        self.macro_mark = outer;
    }

    /// Visits the expression. If that is a `return` or a `break`, it gives the mark to go before it.
    fn visit_maybe_jump(&mut self, expr: &mut Expr) -> Option<Mark> {
        let mark = self.is_users.then(|| self.exits.of_jump(expr)).flatten();
        visit_mut::visit_expr_mut(self, expr);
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
