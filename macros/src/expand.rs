//! Generates the *shell* around the body of a `#[wrap_error]` function.
//!
//! The shell makes a *slot*, the value that holds the state of one call. The body runs in a closure
//! or an async block, so that a panic can be caught, and tells the slot which line fails. Then
//! `slot.close` converts the error and calls the callback.
//!
//! ```text
//! #[wrap_error(notify, name = "ports", context = id)]
//! fn load(id: u64, path: String) -> Result<u16, E> { BODY }
//!
//! // becomes
//! fn load(id: u64, path: String) -> Result<u16, E> {
//!     register! { operation("ports") }
//!     let mut slot = shape::<Result<u16, E>, _>()
//!         .wrapping("ports").with_callback().context(|| id);
//!     let caught = {
//!         let slot = &mut slot;
//!         run(Wrapping, || {
//!             if false {
//!                 slot.capture((path, id,));  // see `arguments.rs`
//!                 return slot.declared();
//!             }
//!             { BODY }                        // rewritten by `body/`
//!         })
//!     };
//!     slot.close(caught, slot.traits().if_own_type(), Some(|error: &_| call(notify, error)))
//! }
//! ```
//!
//! The other cases differ in these parts:
//!
//! ```text
//! a body that awaits   run(Wrapping, || ..)  ->  Running::new(Wrapping, async move { .. }).await
//! no callback          Some(|error: &_| ..)  ->  NO_CALLBACK, and no .with_callback()
//! keep = true          .wrapping("ports")    ->  .keeping("ports")
//!                      Wrapping              ->  Keeping::new(None)
//!                      ..if_own_type()       ->  Some(ErrorTraits { lender, boxing, from_error })
//! note = true          as keep = true, but with Keeping::new(Some("load")), the function's own
//!                      name. `use InMarkedBody as _;` goes before the body, and
//!                      `body/discard_sites.rs` adds its statements.
//! ```
//!
//! `ErrorTraits` says what the error type can do: `lender` prints an error, `boxing` makes a std
//! error a `BoxError` and back, and `from_error` is its `From<Error>`. With the trait `InMarkedBody`
//! in scope, `note_cause!` can tell that it stands in a marked body. The async block lacks `move` if
//! the callback needs an argument.
//!
//! Generated tokens have `mixed_site` hygiene, so generated names don't clash with the user's, and
//! lints take the code for a macro's.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::token::Brace;
use syn::{Block, Expr, ExprAsync, Lit, Token, Type};

use crate::arguments::Captures;
use crate::function::{Function, final_async_block};
use crate::names::Names;
use crate::options::{Mode, Options};
use crate::token_summary::TokenSummary;
use crate::tree::statement;
use crate::{arguments, body, returns};

/// Expands `#[wrap_error]`: returns the function with the shell around the rewritten body.
pub(crate) fn function(options: &Options, function: Function) -> TokenStream {
    let Function { mut item, returns } = function;
    let is_async = item.sig.asyncness.is_some();
    let shell = Shell {
        options,
        function: item.sig.ident.clone(),
        names: Names::new(options.krate.clone()),
    };
    let callback = TokenSummary::of(&options.callback);
    if options.mode() == Mode::Note {
        let next = arguments::names_of_type(&item.sig, "Next");
        body::mark_runs(&mut item.block, &next, &shell.names);
    }

    if let Some(future) = final_async_block(&mut item.block).filter(|_| !is_async) {
        if callback.has("self") {
            arguments::lend_self(&item.sig, &mut future.block);
        }
        shell.wrap_async_block(future, &callback);
        item.block.stmts.insert(
            0,
            statement(shell.open(&returns::output_of(&returns, options.keeps()))),
        );
        return item.into_token_stream();
    }

    let body = TokenSummary::of(&item.block);
    // A body that never awaits runs in a closure. A generated `.await` would hide the function
    // from `clippy::unused_async`.
    let is_future = is_async && body.may_await();
    let captures = arguments::captures(&mut item.sig, &body, &callback, is_future);
    let runner = if is_future {
        Runner::Future {
            moves: captures.takes_all,
        }
    } else {
        Runner::Closure
    };
    item.block.stmts = vec![
        statement(shell.open(&returns::nameable(&returns))),
        statement(shell.run((*item.block).clone(), runner, &captures)),
    ];
    item.into_token_stream()
}

/// What the body runs in: `|| { .. }`, or `async { .. }` with or without `move`.
#[derive(Clone, Copy)]
enum Runner {
    Closure,
    Future { moves: bool },
}

/// Generates the parts of one function's shell.
struct Shell<'a> {
    options: &'a Options,
    function: Ident,
    names: Names,
}

impl Shell<'_> {
    /// Puts the shell inside the final async block of a function that returns a future.
    ///
    /// ```text
    /// fn load() -> impl Future<Output = Result<u16, E>> { setup(); async move { BODY } }
    ///
    /// // becomes
    /// fn load() -> impl Future<Output = Result<u16, E>> {
    ///     OPEN  // from `Shell::open`
    ///     setup();
    ///     async move { let mut slot = slot; RUN }  // from `Shell::run`, with `BODY` inside
    /// }
    /// ```
    fn wrap_async_block(&self, future: &mut ExprAsync, callback: &TokenSummary) {
        let moves =
            future.capture.is_some() && !callback.overlaps(&TokenSummary::of(&future.block));
        let run = self.run(
            future.block.clone(),
            Runner::Future { moves },
            &Captures::default(),
        );
        // Rebinding moves the slot into the block, even if the block isn't `move`.
        let slot = &self.names.slot;
        let take = quote_spanned!(Span::mixed_site()=> let mut #slot = #slot;);
        future.block.stmts = vec![statement(take), statement(run)];
    }

    /// Generates the statements that register the operation and make the slot. An unsuitable
    /// return type is a compile error in these statements, and nowhere else.
    fn open(&self, declared: &Type) -> TokenStream {
        let mixed_site = Span::mixed_site();
        let at = mixed_site.located_at(declared.span());
        let (private, slot) = (self.names.private(at), &self.names.slot);
        let function = self.function.unraw().to_string();
        let path =
            quote_spanned!(mixed_site=> ::core::concat!(::core::module_path!(), "::", #function));
        let name = self.options.name.as_ref();
        let listed = name
            .filter(|name| is_literal(name))
            .map_or(path.clone(), ToTokens::to_token_stream);
        let name = name.map_or(path, ToTokens::to_token_stream);
        // `#[track_caller]` reports the function name's location only if the call has exactly the
        // name's span.
        let place = self.function.span();
        let plain = self.names.private_at(place);
        let operation = quote_spanned!(place=> #plain::operation(#listed));
        let open = if self.options.keeps() {
            quote_spanned!(at=> keeping)
        } else {
            quote_spanned!(at=> wrapping)
        };
        let callback = self.options.callback.as_ref();
        let callback = callback.map(|_| quote_spanned!(mixed_site=> .with_callback()));
        let context = self.options.context.as_ref().map(
            |context| quote_spanned!(mixed_site.located_at(context.span())=> .context(|| #context)),
        );
        quote_spanned! {at=>
            #private::register! { #operation }
            let mut #slot = #private::shape::<#declared, _>().#open(#name) #callback #context;
        }
    }

    /// Rewrites the body, and generates the code that runs the body and closes the slot.
    fn run(&self, mut body: Block, runner: Runner, captures: &Captures) -> TokenStream {
        let mode = self.options.mode();
        let [declare, variables, choose] = body::rewrite(&mut body, &self.names, mode);
        let mixed_site = Span::mixed_site();
        let (private, slot) = (self.names.private(mixed_site), &self.names.slot);
        let caught = Ident::new("__wrap_error_caught", mixed_site);

        // rustc would tell the user to remove the braces around a lone expression.
        let braces = body.brace_token.span.join();
        if body.stmts.len() == 1 {
            body.brace_token = Brace(mixed_site.located_at(braces));
        }

        let Captures { uses, needed, .. } = captures;
        let mut capture = quote_spanned!(mixed_site=> #slot.capture((#(#uses,)*)););
        // Clippy would take a closure's captures for real uses, and miss a needless pass by value.
        // So under clippy, the closure is forced to capture only what the body needs to compile.
        if matches!(runner, Runner::Closure) {
            capture = quote_spanned! {mixed_site=>
                #[cfg(not(clippy))]
                #capture
                #[cfg(clippy)]
                #slot.capture((#(#needed,)*));
            };
        }
        // The first `return` gives the block the declared type, to which later `return`s coerce.
        let mut prelude = quote_spanned! {mixed_site=>
            if false {
                #capture
                return #slot.declared();
            }
        };
        if mode == Mode::Note {
            prelude
                .extend(quote_spanned!(mixed_site=> use #private::InMarkedBody as _; #variables));
        }
        let (name, option) = (
            self.function.unraw().to_string(),
            quote_spanned!(mixed_site=> ::core::option::Option),
        );
        let mode = match mode {
            Mode::Wrap => quote_spanned!(mixed_site=> #private::Wrapping),
            Mode::Keep => quote_spanned!(mixed_site=> #private::Keeping::new(#option::None)),
            Mode::Note => quote_spanned!(mixed_site=> #private::Keeping::new(#option::Some(#name))),
        };
        // The closure or block has the span of the user's braces, so that clippy lints the body as
        // a function's body.
        let run = match runner {
            Runner::Closure => {
                let closure = quote_spanned!(braces=> || { #prelude #body });
                quote_spanned!(mixed_site=> #private::run(#mode, #closure))
            }
            Runner::Future { moves } => {
                let capture = moves.then(|| Token![move](braces));
                let future = quote_spanned!(braces=> async #capture { #prelude #body });
                quote_spanned!(mixed_site=> #private::Running::new(#mode, #future).await)
            }
        };
        // The error's traits are probed after the body, since an `impl Trait` is unknown before.
        let mut traits = quote_spanned!(mixed_site=> #slot.traits().if_own_type());
        if self.options.keeps() {
            traits = quote_spanned! {mixed_site=>
                ::core::option::Option::Some(#private::ErrorTraits {
                    lender: #slot.traits().lender(),
                    boxing: #slot.traits().boxing(),
                    from_error: #slot.traits().error_conversion(),
                })
            };
        }
        let close = self.close(&quote_spanned!(mixed_site=> #caught, #traits));
        // Clippy should report a large error on the function, and not on the generated closure.
        let lints = matches!(runner, Runner::Closure)
            .then(|| quote_spanned!(mixed_site=> #[allow(clippy::result_large_err)]));
        // For a captured `mut self`, rustc reports `self.open = false` even if `Drop` reads the field.
        let assignments = (captures.has_mutable_value)
            .then(|| quote_spanned!(mixed_site=> #[allow(unused_assignments)]));
        quote_spanned! {mixed_site=>
            #declare
            #lints
            #assignments
            let #caught = {
                let #slot = &mut #slot;
                #run
            };
            #choose
            #close
        }
    }

    /// Generates `slot.close(..)`. The call has the span of the function's name, which is the
    /// location of a failure that no exit has given a line.
    fn close(&self, caught: &TokenStream) -> TokenStream {
        let (mixed_site, at) = (Span::mixed_site(), self.function.span());
        let private = self.names.private(mixed_site);
        let mut lazy = quote_spanned!(mixed_site=> #private::NO_CALLBACK);
        if let Some(callback) = &self.options.callback {
            let private = self.names.private(callback.span());
            let error = Ident::new("__wrap_error", mixed_site);
            lazy = quote_spanned! {mixed_site.located_at(callback.span())=>
                ::core::option::Option::Some(|#error: &_| #private::call(#callback, #error))
            };
        }
        let call = quote_spanned!(at=> close(#caught, #lazy));
        let slot = &self.names.slot;
        quote_spanned!(mixed_site=> #slot.#call)
    }
}

fn is_literal(expr: &Expr) -> bool {
    match expr {
        Expr::Group(group) => is_literal(&group.expr),
        Expr::Lit(literal) => matches!(literal.lit, Lit::Str(_)),
        _ => false,
    }
}
