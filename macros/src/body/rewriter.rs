//! Walks a body once, to rewrite each `?` and to insert the exit hooks.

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

/// Rewrites the body in place. Returns the statements from [`DiscardSites::around_body`], which are
/// empty except under `note = true`.
pub(crate) fn rewrite(body: &mut Block, names: &Names, mode: Mode) -> [TokenStream; 3] {
    let summary = TokenSummary::of(body);
    let mut rewriter = Rewriter {
        names,
        mode,
        questions: 0,
        in_user_code: !instrument::has_expanded(&summary),
        macro_hook: None,
        exits: Exits {
            names,
            has_macros: summary.has_macro_that_may_return(),
            sites: (mode == Mode::Note).then(|| DiscardSites::new(names, summary)),
        },
    };
    if rewriter.in_user_code {
        rewriter.visit_body(body);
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
    /// How many `?`s have been rewritten so far. Tells whether a macro's arguments have changed.
    questions: usize,
    /// False while the walk is in code that `#[instrument]` generated. `#[instrument(err)]` puts an
    /// `Err(..)` and macros around the body, which must get no exit hooks.
    in_user_code: bool,
    /// The pending hook of the first macro that may return, in the current statement, match arm or
    /// condition. The hook is inserted once that code has been visited.
    macro_hook: Option<ExitHook>,
}

impl VisitMut for Rewriter<'_> {
    // Nested items, types, generic arguments and array lengths are skipped. Such code isn't part of
    // the function, or has to stay constant.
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
            self.visit_statements(block);
        }
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        match instrument::async_body(local) {
            Some(body) if instrument::holds_body(body) => self.visit_block_mut(body),
            Some(body) => self.visit_body_in_span(body),
            None if self.in_user_code => self.visit_let(local),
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

    /// Rewrites the operand of a `?`. The `?` itself stays, so inference and lints are unaffected.
    ///
    /// ```text
    /// input         load()?
    /// default       (question(load()).raise(slot))?
    /// keep = true   (offer(load(), slot).raise(slot))?
    /// note = true   (offer(SITE, slot).raise(slot))?
    /// ```
    ///
    /// `raise` records the line. After `question`, `raise` wraps a foreign error. After `offer`,
    /// `raise` prefers the `From` that a plain `?` would use. `SITE` is `load()` inside a discard
    /// site: see [`DiscardSites::add_to_operand`].
    fn visit_expr_try_mut(&mut self, expr: &mut ExprTry) {
        let start = first_span(&expr.expr);
        if let Some(sites) = &mut self.exits.sites {
            sites.add_to_operand(&mut expr.expr);
        }
        self.visit_expr_mut(&mut expr.expr);
        self.questions += 1;
        let operand = self.raised(&as_argument(take(&mut expr.expr)), expr.question_token.span);
        // The parentheses have the user's span. With a user's span at both ends of the expression,
        // clippy lints the code around the `?` as usual, and still skips the generated code inside.
        *expr.expr = Expr::Verbatim(quote_spanned!(start=> (#operand)));
    }

    /// Makes the exit hook for a macro that may return, and rewrites each `?` in the arguments.
    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let (name, summary) = (name_of_macro(call), TokenSummary::of(&call.tokens));
        // The macro's hook also stands for the exits in its arguments that get none.
        let has_exit = summary.has("return") || summary.has_macro_that_may_return();
        let wants_hooks = self.exits.has_macros || self.exits.sites.is_some();
        if self.in_user_code
            && self.macro_hook.is_none()
            && wants_hooks
            && (may_return(&name) || has_exit)
        {
            self.macro_hook = Some(self.exits.of_macro(call));
        }
        let has_braces = matches!(call.delimiter, MacroDelimiter::Brace(_));
        if has_braces || QUOTING.contains(&&*name) || !summary.has_question_mark {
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
    /// Generates `question(operand).raise(slot)`, or the `offer` form, for the `?` at `at`.
    fn raised(&self, operand: &Expr, at: Span) -> Expr {
        let mixed_site = Span::mixed_site().located_at(at);
        let (private, mut slot) = (self.names.private(at), self.names.slot.clone());
        slot.set_span(mixed_site);
        // `#[track_caller]` reports the location of the `?` only if the call has exactly that span.
        let raise = quote_spanned!(at=> raise(#slot));
        Expr::Verbatim(if self.mode == Mode::Wrap {
            quote_spanned!(mixed_site=> #private::question(#operand).#raise)
        } else {
            quote_spanned!(mixed_site=> #private::offer(#operand, #slot).#raise)
        })
    }

    /// Visits the user's body inside `#[instrument]`, and prepends `slot.remember_spans();`. The
    /// tracing span has closed by the time that the shell sees the result.
    fn visit_body_in_span(&mut self, body: &mut Block) {
        let slot = &self.names.slot;
        let outer = mem::replace(&mut self.in_user_code, true);
        self.visit_body(body);
        self.in_user_code = outer;
        let call = quote_spanned!(Span::mixed_site()=> #slot.remember_spans(););
        body.stmts.insert(0, statement(call));
    }

    /// Visits a block whose value is the function's result.
    fn visit_body(&mut self, body: &mut Block) {
        self.exits.hook_tail(body);
        self.visit_statements(body);
    }

    /// Visits each statement, and inserts the hooks that go before the statement.
    fn visit_statements(&mut self, block: &mut Block) {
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
                // A macro's hook goes before the tail's hook, so that the tail's line wins.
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
            sites.watch_let(name, &mut init.expr);
        }
        visit_mut::visit_local_mut(self, local);
    }

    /// Visits a `while` condition or a match guard. A condition runs later than the start of the
    /// statement, so a macro's hook goes inside:
    ///
    /// ```text
    /// while m!() { .. }  ->  while after({ HOOK }, m!()) { .. }
    /// ```
    fn visit_condition(&mut self, condition: &mut Expr) {
        match condition {
            Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
                self.visit_condition(&mut both.left);
                self.visit_condition(&mut both.right);
            }
            // Passing a place such as `self.field` through `after` would move the value.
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

    /// Visits `expr`. For a `return` or a `break`, returns the hook that the caller must insert.
    fn visit_maybe_jump(&mut self, expr: &mut Expr) -> Option<ExitHook> {
        let hook = self
            .in_user_code
            .then(|| self.exits.of_jump(expr))
            .flatten();
        visit_mut::visit_expr_mut(self, expr);
        hook
    }
}
