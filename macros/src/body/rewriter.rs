//! The walk through a body.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Arm, BinOp, Block, Expr, ExprRepeat, ExprTry, ExprWhile, GenericArgument, Item, Local, Macro,
    MacroDelimiter, PatGuard, Stmt, Type,
};

use super::discard_sites::DiscardSites;
use super::exits::{self, ExitHook, Exits};
use super::macros::{QUOTING, map_arguments, with_original_message};
use crate::arguments::names_of_let;
use crate::instrument;
use crate::names::Names;
use crate::options::Mode;
use crate::token_summary::{TokenSummary, may_return};
use crate::tree::{as_argument, first_span, name_of_macro, statement, take};

/// Rewrites the body. It gives the statements that go before it, at its start, and after it.
pub(crate) fn rewrite(body: &mut Block, names: &Names, mode: Mode) -> [TokenStream; 3] {
    let words = TokenSummary::of(body);
    let mut rewriter = Rewriter {
        names,
        mode,
        questions: 0,
        is_users: !instrument::has_expanded(&words),
        macro_hook: None,
        exits: Exits {
            names,
            has_macros: words.has_macro_that_may_return(),
            sites: (mode == Mode::Note).then(|| DiscardSites::new(names, words)),
        },
    };
    if rewriter.is_users {
        rewriter.visit_statements(body, true);
    } else {
        rewriter.visit_block_mut(body);
    }
    let sites = rewriter.exits.sites;
    sites.map(|sites| sites.around_body()).unwrap_or_default()
}

struct Rewriter<'a> {
    names: &'a Names,
    exits: Exits<'a>,
    mode: Mode,
    /// How many of the function's own `?`s it has rewritten.
    questions: usize,
    /// What `#[instrument(err)]` puts around the body has an `Err` and macros, which are no exits.
    is_users: bool,
    /// The hook of the first macro that may return, in the statement or the arm that is being read.
    macro_hook: Option<ExitHook>,
}

impl VisitMut for Rewriter<'_> {
    // These are no part of the function, or have to stay constant.
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}

    fn visit_generic_argument_mut(&mut self, _: &mut GenericArgument) {}

    fn visit_expr_repeat_mut(&mut self, array: &mut ExprRepeat) {
        self.visit_expr_mut(&mut array.expr);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        if instrument::is_around_body(block) {
            self.visit_body_in_span(block);
        } else {
            self.visit_statements(block, false);
        }
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        match instrument::async_body(local) {
            Some(body) if instrument::holds_body(body) => self.visit_block_mut(body),
            Some(body) => self.visit_body_in_span(body),
            None if self.is_users => self.visit_let(local),
            None => visit_mut::visit_local_mut(self, local),
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(closure) if !instrument::holds_body(closure) => {}
            Expr::Async(_) | Expr::Const(_) | Expr::TryBlock(_) => {}
            _ => {
                if let Some(hook) = self.visit_maybe_jump(expr) {
                    exits::put_into(expr, hook);
                }
            }
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut Arm) {
        let outer = self.macro_hook.take();
        visit_mut::visit_arm_mut(self, arm);
        if let Some(hook) = mem::replace(&mut self.macro_hook, outer) {
            exits::put_into(&mut arm.body, hook);
        }
    }

    fn visit_pat_guard_mut(&mut self, pattern: &mut PatGuard) {
        self.visit_condition(&mut pattern.guard);
    }

    fn visit_expr_while_mut(&mut self, repeated: &mut ExprWhile) {
        self.visit_condition(&mut repeated.cond);
        self.visit_block_mut(&mut repeated.body);
    }

    /// The `?` itself stays, so inference and lints work as before.
    fn visit_expr_try_mut(&mut self, expr: &mut ExprTry) {
        let start = first_span(&expr.expr);
        if let Some(sites) = &mut self.exits.sites {
            sites.see_converted(&mut expr.expr);
        }
        self.visit_expr_mut(&mut expr.expr);
        self.questions += 1;
        let operand = self.raised(&as_argument(take(&mut expr.expr)), expr.question_token.span);
        // With the user's span at both ends, clippy takes the `?` for the user's and lints what is
        // around it. What is inside stays ours.
        *expr.expr = Expr::Verbatim(quote_spanned!(start=> (#operand)));
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let (name, words) = (name_of_macro(call), TokenSummary::of(&call.tokens));
        // The macro's hook also stands for the exits in its arguments that get none.
        let has_exit = words.has("return") || words.has_macro_that_may_return();
        let wants_hooks = self.exits.has_macros || self.exits.sites.is_some();
        if self.is_users
            && self.macro_hook.is_none()
            && wants_hooks
            && (may_return(&name) || has_exit)
        {
            self.macro_hook = Some(self.exits.of_macro(call));
        }
        let has_braces = matches!(call.delimiter, MacroDelimiter::Brace(_));
        if has_braces || QUOTING.contains(&&*name) || !words.has_question_mark {
            return;
        }

        let (before, may_repeat) = (self.questions, usize::from(may_return(&name)));
        (self.exits.sites.iter_mut()).for_each(|sites| sites.macros_around += may_repeat);
        let arguments = map_arguments(call.tokens.clone(), |expr| self.visit_expr_mut(expr));
        (self.exits.sites.iter_mut()).for_each(|sites| sites.macros_around -= may_repeat);
        if let Some(arguments) = arguments.ok().filter(|_| self.questions > before) {
            call.tokens = with_original_message(&name, &call.tokens, arguments);
        }
    }
}

impl Rewriter<'_> {
    /// The operand of the `?` that is `at` a place, with its error wrapped or converted.
    fn raised(&self, operand: &Expr, at: Span) -> Expr {
        let mixed_site = Span::mixed_site().located_at(at);
        let (private, mut slot) = (self.names.private(at), self.names.slot.clone());
        slot.set_span(mixed_site);
        // `#[track_caller]` gives the `?`'s place only if the call has its very span.
        let raise = quote_spanned!(at=> raise(#slot));
        Expr::Verbatim(if self.mode == Mode::Wrap {
            quote_spanned!(mixed_site=> #private::question(#operand).#raise)
        } else {
            quote_spanned!(mixed_site=> #private::offer(#operand, #slot).#raise)
        })
    }

    /// `#[instrument]` leaves its span before we see the result, so the slot is told of it here.
    fn visit_body_in_span(&mut self, body: &mut Block) {
        let slot = &self.names.slot;
        let outer = mem::replace(&mut self.is_users, true);
        self.visit_statements(body, true);
        self.is_users = outer;
        let call = quote_spanned!(Span::mixed_site()=> #slot.remember_spans(););
        body.stmts.insert(0, statement(call));
    }

    fn visit_statements(&mut self, block: &mut Block, has_exit: bool) {
        if has_exit {
            self.exits.hook_tail(block);
        }
        let outer = self.macro_hook.take();
        for mut one in mem::take(&mut block.stmts) {
            let mut hook = None;
            match &mut one {
                Stmt::Expr(jump @ (Expr::Return(_) | Expr::Break(_)), _) => {
                    hook = self.visit_maybe_jump(jump);
                }
                one => self.visit_stmt_mut(one),
            }
            if let Some(of_macro) = self.macro_hook.take() {
                // It goes before the hook of a tail, which has the last word.
                let has_hook = matches!(block.stmts.last(), Some(Stmt::Expr(Expr::Verbatim(_), _)));
                let index = block.stmts.len() - usize::from(has_hook);
                block.stmts.insert(index, exits::before(&one, of_macro));
            }
            block
                .stmts
                .extend(hook.map(|hook| exits::before(&one, hook)));
            block.stmts.push(one);
        }
        self.macro_hook = outer;
    }

    fn visit_let(&mut self, local: &mut Local) {
        let names = names_of_let(local);
        if let (Some(sites), Some(init), [name]) =
            (&mut self.exits.sites, &mut local.init, &names[..])
        {
            sites.see_let(name, &mut init.expr);
        }
        visit_mut::visit_local_mut(self, local);
    }

    /// A loop's condition and an arm's guard run after the statement's start, so a macro's hook
    /// goes into them.
    fn visit_condition(&mut self, condition: &mut Expr) {
        match condition {
            Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
                self.visit_condition(&mut both.left);
                self.visit_condition(&mut both.right);
            }
            // A place must not be moved.
            Expr::Let(test)
                if matches!(*test.expr, Expr::Field(_) | Expr::Index(_) | Expr::Unary(_)) =>
            {
                self.visit_expr_mut(&mut test.expr);
            }
            Expr::Let(test) => self.visit_condition(&mut test.expr),
            value => {
                let outer = self.macro_hook.take();
                self.visit_expr_mut(value);
                if let Some(hook) = mem::replace(&mut self.macro_hook, outer) {
                    *value = self.names.call("after", [hook.into_block(), take(value)]);
                }
            }
        }
    }

    /// Visits the expression. If that is a `return` or a `break`, it gives the hook to go before it.
    fn visit_maybe_jump(&mut self, expr: &mut Expr) -> Option<ExitHook> {
        let hook = self.is_users.then(|| self.exits.of_jump(expr)).flatten();
        visit_mut::visit_expr_mut(self, expr);
        hook
    }
}
