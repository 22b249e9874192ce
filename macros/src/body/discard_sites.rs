//! Under `note = true`: generates a *discard site* wherever an exit may drop an error, so that the
//! error can be copied for the log first.
//!
//! How to copy an error depends on the error's traits, but the type may still be uninferred at the
//! site. So a site is a zero-sized variable that is declared before the body, tied to the type in
//! the body, and told after the body how to view the type:
//!
//! ```text
//! text.parse().map_err(f)
//!
//! // becomes
//! let site_0 = site();                             // before the body
//!
//! after((), match text.parse() {                   // in the body
//!     value => {
//!         if false { infer_site_type(never(), site_0, &value) }
//!         site_0.dropping(value, LastArgument::Nothing)
//!     }
//! }).map_err(f)
//!
//! site_0.choose(site_0.traits().error().level());  // after the body
//! ```
//!
//! The last statement runs once the error's type is known. `level()` picks the best way to print
//! that type: as a std error, by `Display` or by `Debug`.
//!
//! Below, `TIE` stands for the `if false` statement, and `LAST` for the `LastArgument` value. The
//! runtime side is `src/attribute/discard_site.rs` in the main crate.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::{Expr, ExprMatch, parse_quote_spanned};

use super::chain::{direct_callee, has_map_err, head_of, mark_return, passes_error_on};
use super::last_argument::LastArgument;
use crate::names::Names;
use crate::token_summary::TokenSummary;
use crate::tree::{as_argument, bare, is_lower_case, is_variable_or_field, take};

/// Functions whose error type may be inferred only from code after the exit.
const INFERRED_LATE: [&str; 4] = ["from_str", "parse", "try_from", "try_into"];

/// When the compiler knows the type of the value at a site.
#[derive(Clone, Copy, PartialEq)]
enum Inferred {
    AtSite,
    MaybeLater,
}

/// Generates the discard sites of one body, and collects the variables that the sites need.
pub(super) struct DiscardSites<'a> {
    names: &'a Names,
    /// What the whole body mentions.
    body: TokenSummary,
    /// The sites that are declared before the body, and whose `choose` follows the body.
    declared: Vec<Ident>,
    /// The generated variables that each describe a call's last argument at run time.
    given: Vec<Ident>,
    /// The user's variables that hold a call's result, each with the `LAST` of that call.
    results: Vec<(Ident, TokenStream)>,
    /// How many unknown macros enclose the current code. Each may repeat the code with other types.
    pub(super) macros_around: usize,
}

impl<'a> DiscardSites<'a> {
    pub(super) fn new(names: &'a Names, body: TokenSummary) -> Self {
        Self {
            names,
            body,
            declared: Vec::new(),
            given: Vec::new(),
            results: Vec::new(),
            macros_around: 0,
        }
    }

    /// Returns three groups of statements: the site declarations for before the body, the
    /// last-argument variables for the start of the body, and the `choose` calls for after.
    pub(super) fn around_body(&self) -> [TokenStream; 3] {
        let mixed_site = Span::mixed_site();
        let (private, declared) = (self.names.private(mixed_site), &self.declared);
        let given = &self.given;
        [
            quote_spanned!(mixed_site=> #(let #declared = #private::site();)*),
            quote_spanned!(mixed_site=> #(let mut #given = #private::LastArgument::Nothing;)*),
            quote_spanned!(mixed_site=> #(#declared.choose(#declared.traits().error().level());)*),
        ]
    }

    /// Adds a site to each `.map_err(..)` whose error becomes the error of the whole exit. Returns
    /// the name of the function that the exit calls directly, or `""`.
    pub(super) fn add_to_exit(&mut self, exit: &mut Expr) -> String {
        let callee = direct_callee(exit);
        let given = has_map_err(exit).then(|| self.watch(exit));
        mark_return(exit, &callee, self.names);
        if let Some(given) = given {
            self.add_to_chain(exit, &given);
        }
        callee
    }

    /// Adds sites to the operand of a `?`: one for each `.map_err(..)`, and one for the whole
    /// operand, since the `From` conversion may drop the error too.
    ///
    /// ```text
    /// load()  ->  after(start_exit(), match load() {
    ///                 value => { TIE site_0.converting(value, LAST, &"load", slot) }
    ///             })
    /// ```
    pub(super) fn add_to_operand(&mut self, operand: &mut Expr) {
        let (callee, given) = (direct_callee(operand), self.watch(operand));
        mark_return(operand, &callee, self.names);
        self.add_to_chain(operand, &given);
        let slot = &self.names.slot;
        let look = |value| quote_spanned!(Span::mixed_site()=> converting(#value, #given, &#callee, #slot));
        self.pass_through(operand, self.names.call("start_exit", []), look);
    }

    /// Watches the last argument of the call in `let name = call(..)`, if the body also has `name?`
    /// or `name.map_err(..)`.
    pub(super) fn watch_let(&mut self, name: &Ident, value: &mut Expr) {
        let given = self.body.tries(name).then(|| self.watch(value));
        self.results.retain(|(result, _)| result != name);
        self.results
            .extend(given.map(|given| (name.clone(), given)));
    }

    /// Adds a site to each `.map_err(..)` whose error becomes the error of `chain`.
    ///
    /// A temporary receiver passes through the site, as in the module's example. A variable or a
    /// field is only borrowed:
    ///
    /// ```text
    /// result.map_err(f)  ->  after({ TIE site_0.look_at(&result, LAST) }, result.map_err(f))
    /// ```
    fn add_to_chain(&mut self, chain: &mut Expr, given: &TokenStream) {
        let Expr::MethodCall(call) = bare(chain) else {
            return;
        };
        if passes_error_on(call) {
            self.add_to_chain(&mut call.receiver, given);
        }
        if call.method != "map_err" {
            return;
        }
        let mixed_site = Span::mixed_site();
        // In a body that awaits, a variable is moved instead. Once borrowed, the variable would
        // count as held across each later `.await`, even after `map_err` has consumed the value.
        let is_function = |argument| matches!(argument, &Expr::Closure(_) | &Expr::Path(_));
        let takes_function = call.args.first().is_some_and(is_function);
        let receiver = bare(&mut call.receiver);
        let moves = takes_function && is_lower_case(receiver) && self.body.may_await();
        if is_variable_or_field(receiver) && !moves {
            // A user's own `map_err` may take `&self`, so the receiver must not be moved.
            let reference = quote_spanned!(mixed_site=> &#receiver);
            let (site, prepare) = self.new_site(&reference, Inferred::AtSite);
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

    /// Replaces `value` with `after(first, match value { v => { TIE site.LOOK } })`, for a new
    /// site. `look` generates the method call `LOOK` from the name `v`.
    fn pass_through(
        &mut self,
        value: &mut Expr,
        first: Expr,
        look: impl FnOnce(Ident) -> TokenStream,
    ) {
        let mixed_site = Span::mixed_site();
        let name = Ident::new("__wrap_error_value", mixed_site);
        let is_known = self.macros_around > 0 && {
            let summary = TokenSummary::of(value);
            !summary.has("Ok") && !INFERRED_LATE.iter().any(|name| summary.calls(name))
        };
        let inferred = if is_known {
            Inferred::AtSite
        } else {
            Inferred::MaybeLater
        };
        let (site, prepare) = self.new_site(&quote_spanned!(mixed_site=> &#name), inferred);
        let look = look(name.clone());
        let arm = Expr::Verbatim(quote_spanned!(mixed_site=> { #prepare #site.#look }));
        let mut seen: ExprMatch = parse_quote_spanned!(mixed_site=> match () { #name => () });
        (*seen.expr, *seen.arms[0].body) = (as_argument(take(value)), arm);
        *value = self.names.call("after", [first, Expr::Match(seen)]);
    }

    /// Records the last argument of the call that starts the chain, since the call may hand that
    /// argument back as its error. Returns `LAST`, the expression that describes the argument.
    ///
    /// ```text
    /// tx.send(message).map_err(f)
    ///
    /// // becomes, with `given_0` as `LAST`
    /// let mut given_0 = LastArgument::Nothing;  // at the start of the body
    /// tx.send(remember_argument(message, &mut given_0, |value| { TIE site_0.address_of(value) })).map_err(f)
    /// ```
    ///
    /// An argument that needs no check, or can't have one, stays as written. `LAST` is then
    /// `LastArgument::Nothing` or `LastArgument::Unknown`.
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
        let (site, prepare) = self.new_site(&name, Inferred::AtSite);
        let arguments = [
            take(argument),
            Expr::Verbatim(quote_spanned!(mixed_site=> &mut #given)),
            Expr::Verbatim(
                quote_spanned!(mixed_site=> |#name| { #prepare #site.address_of(#name) }),
            ),
        ];
        *argument = self.names.call("remember_argument", arguments);
        given.to_token_stream()
    }

    /// Returns a new site's name, and the statements that tie the site to the type of `*reference`.
    ///
    /// A macro may repeat the code with different types. So inside a macro, if the type is inferred
    /// at the site, the statements also declare the site and call `choose`, once for each copy.
    fn new_site(&mut self, reference: &TokenStream, inferred: Inferred) -> (Ident, TokenStream) {
        let mixed_site = Span::mixed_site();
        let private = self.names.private(mixed_site);
        let index = self.declared.len();
        let site = format_ident!("__wrap_error_site_{}", index, span = mixed_site);
        // `infer_site_type(..)` has no semicolon, which would draw `clippy::diverging_sub_expression`.
        let tie = quote_spanned!(mixed_site=> if false { #private::infer_site_type(#private::never(), #site, #reference) });
        if self.macros_around == 0 || inferred == Inferred::MaybeLater {
            self.declared.push(site.clone());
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
