//! Under `note = true`: showing the function each error that an exit is about to throw away.
//!
//! `src/attribute/site.rs` of the main crate has the outline, and the reasons for it.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::{Expr, ExprMatch, parse_quote_spanned};

use super::chain::{direct_callee, has_map_err, head_of, mark_return, passes_error_on};
use super::last_argument::LastArgument;
use crate::names::Names;
use crate::token_summary::TokenSummary;
use crate::tree::{as_argument, bare, is_lower_case, is_variable_or_field, take};

/// Functions whose error's type may be inferred only after the exit.
const INFERRED_LATE: [&str; 4] = ["from_str", "parse", "try_from", "try_into"];

pub(super) struct DiscardSites<'a> {
    names: &'a Names,
    /// What the whole body mentions.
    body: TokenSummary,
    /// Those that are declared before the body, and chosen after it.
    all: Vec<Ident>,
    /// The variables that hold what a call was given.
    given: Vec<Ident>,
    /// The user's variables that hold the result of a call, each with the code for what that was given.
    results: Vec<(Ident, TokenStream)>,
    /// How many macros the code is an argument of. Each may repeat it, with other types.
    pub(super) macros_around: usize,
}

impl<'a> DiscardSites<'a> {
    pub(super) fn new(names: &'a Names, body: TokenSummary) -> Self {
        Self {
            names,
            body,
            all: Vec::new(),
            given: Vec::new(),
            results: Vec::new(),
            macros_around: 0,
        }
    }

    /// The statements that go before the body, at its start, and after it.
    pub(super) fn around_body(&self) -> [TokenStream; 3] {
        let mixed_site = Span::mixed_site();
        let (private, all) = (self.names.private(mixed_site), &self.all);
        let given = &self.given;
        [
            quote_spanned!(mixed_site=> #(let #all = #private::site();)*),
            quote_spanned!(mixed_site=> #(let mut #given = #private::LastArgument::Nothing;)*),
            quote_spanned!(mixed_site=> #(#all.choose(#all.traits().error().level());)*),
        ]
    }

    /// Gives a site to each `.map_err(..)` whose error becomes that of the whole exit. Returns the
    /// name of the function that the exit calls directly.
    pub(super) fn see(&mut self, exit: &mut Expr) -> String {
        let callee = direct_callee(exit);
        let given = has_map_err(exit).then(|| self.watch(exit));
        mark_return(exit, &callee, self.names);
        if let Some(given) = given {
            self.see_chain(exit, &given);
        }
        callee
    }

    /// The same for the operand of a `?`, whose conversion may drop the error too.
    pub(super) fn see_converted(&mut self, operand: &mut Expr) {
        let (callee, given) = (direct_callee(operand), self.watch(operand));
        mark_return(operand, &callee, self.names);
        self.see_chain(operand, &given);
        let slot = &self.names.slot;
        let look = |value| quote_spanned!(Span::mixed_site()=> converting(#value, #given, &#callee, #slot));
        self.pass_through(operand, self.names.call("start_exit", []), look);
    }

    /// Watches the call in a `let`, if an exit may take its value from that variable.
    pub(super) fn see_let(&mut self, name: &Ident, value: &mut Expr) {
        let given = self.body.tries(name).then(|| self.watch(value));
        self.results.retain(|(result, _)| result != name);
        self.results
            .extend(given.map(|given| (name.clone(), given)));
    }

    fn see_chain(&mut self, chain: &mut Expr, given: &TokenStream) {
        let Expr::MethodCall(call) = bare(chain) else {
            return;
        };
        if passes_error_on(call) {
            self.see_chain(&mut call.receiver, given);
        }
        if call.method != "map_err" {
            return;
        }
        let mixed_site = Span::mixed_site();
        // A variable that has been borrowed counts as held at each later await, though it has moved.
        let is_function = |argument| matches!(argument, &Expr::Closure(_) | &Expr::Path(_));
        let takes_function = call.args.first().is_some_and(is_function);
        let receiver = bare(&mut call.receiver);
        let moves = takes_function && is_lower_case(receiver) && self.body.may_await();
        if is_variable_or_field(receiver) && !moves {
            // The method may only borrow it, so it must stay where it is.
            let (site, prepare) = self.add(&quote_spanned!(mixed_site=> &#receiver), true);
            let look = quote_spanned!(mixed_site=> { #prepare #site.look_at(&#receiver, #given) });
            *chain = self
                .names
                .call("after", [Expr::Verbatim(look), take(chain)]);
        } else if !matches!(receiver, Expr::Field(_) | Expr::Index(_) | Expr::Unary(_)) {
            let look = |value| quote_spanned!(mixed_site=> dropping(#value, #given));
            self.pass_through(
                &mut call.receiver,
                parse_quote_spanned!(mixed_site=> ()),
                look,
            );
        }
    }

    /// Has the value go through the method of a new site that `look` calls. `first` runs before both.
    fn pass_through(
        &mut self,
        value: &mut Expr,
        first: Expr,
        look: impl FnOnce(Ident) -> TokenStream,
    ) {
        let mixed_site = Span::mixed_site();
        let name = Ident::new("__wrap_error_value", mixed_site);
        let is_known = self.macros_around > 0 && {
            let words = TokenSummary::of(value);
            !words.has("Ok") && !INFERRED_LATE.iter().any(|name| words.calls(name))
        };
        let (site, prepare) = self.add(&quote_spanned!(mixed_site=> &#name), is_known);
        let look = look(name.clone());
        let arm = Expr::Verbatim(quote_spanned!(mixed_site=> { #prepare #site.#look }));
        let mut seen: ExprMatch = parse_quote_spanned!(mixed_site=> match () { #name => () });
        (*seen.expr, *seen.arms[0].body) = (as_argument(take(value)), arm);
        *value = self.names.call("after", [first, Expr::Match(seen)]);
    }

    /// Remembers the last argument of the call that the chain starts with, which that may hand
    /// back as its error. It gives the code that tells what that was.
    fn watch(&mut self, chain: &mut Expr) -> TokenStream {
        let mixed_site = Span::mixed_site();
        let private = self.names.private(mixed_site);
        let head = head_of(chain);
        let is_head = |name| matches!(&*head, Expr::Path(path) if path.path.is_ident(name));
        if let Some((_, given)) = self.results.iter().find(|(result, _)| is_head(result)) {
            return given.clone();
        }
        let argument = match LastArgument::of(head) {
            LastArgument::Harmless => {
                return quote_spanned!(mixed_site=> #private::LastArgument::Nothing);
            }
            LastArgument::Unknown => {
                return quote_spanned!(mixed_site=> #private::LastArgument::Unknown);
            }
            LastArgument::Checkable(argument) => argument,
        };
        let given = format_ident!("__wrap_error_given_{}", self.given.len(), span = mixed_site);
        self.given.push(given.clone());
        let name = quote_spanned!(mixed_site=> __wrap_error_value);
        let (site, prepare) = self.add(&name, true);
        let arguments = [
            take(argument),
            Expr::Verbatim(quote_spanned!(mixed_site=> &mut #given)),
            Expr::Verbatim(
                quote_spanned!(mixed_site=> |#name| { #prepare #site.address_of(#name) }),
            ),
        ];
        *argument = self.names.call("give", arguments);
        given.to_token_stream()
    }

    /// A new site, and the statements that give it the type behind the reference.
    ///
    /// Where the code may be repeated, each copy makes its own choice, if the type `is_known` by then.
    fn add(&mut self, reference: &TokenStream, is_known: bool) -> (Ident, TokenStream) {
        let mixed_site = Span::mixed_site();
        let private = self.names.private(mixed_site);
        let site = format_ident!("__wrap_error_site_{}", self.all.len(), span = mixed_site);
        // As a statement, the call would draw `clippy::diverging_sub_expression`.
        let tie = quote_spanned!(mixed_site=> if false { #private::tie(#private::never(), #site, #reference) });
        if self.macros_around == 0 || !is_known {
            self.all.push(site.clone());
            return (site, tie);
        }
        let prepare = quote_spanned! {mixed_site=>
            let #site = #private::site();
            #tie
            #site.choose(#site.traits().error().level());
        };
        (site, prepare)
    }
}
