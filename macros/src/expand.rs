//! The shell around the body. In outline:
//!
//! ```text
//! let mut slot = open::<Declared>(name).context(|| id);
//! let caught = catch(|| { ... Question(operand).raise(&mut slot)? ... });
//! slot.close_with(caught, |error| call(callback, error))
//! ```
//!
//! Our tokens have the macro's own hygiene, so they meet neither the user's names nor lints.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Block, Expr, ExprAsync, Path, Stmt, Type};

use crate::function::{Function, final_async_block};
use crate::options::Options;
use crate::words::Words;
use crate::{arguments, question, returns};

pub(crate) struct Names {
    krate: Option<Path>,
    pub(crate) slot: Ident,
}

impl Names {
    /// The path of the module that the generated code calls, for code located `at` a span.
    pub(crate) fn private(&self, at: Span) -> TokenStream {
        let span = Span::mixed_site().located_at(at);
        let default = || quote_spanned!(span=> ::wrap_error);
        let krate = self
            .krate
            .as_ref()
            .map_or_else(default, Path::to_token_stream);
        quote_spanned!(span=> #krate::__private)
    }
}

pub(crate) fn function(options: &Options, function: Function) -> TokenStream {
    let Function { mut item, returns } = function;
    let shell = Shell {
        options,
        function: item.sig.ident.clone(),
        names: Names {
            krate: options.krate.clone(),
            // Hygiene doesn't keep constants and statics from taking a name.
            slot: Ident::new("__wrap_error_slot", Span::mixed_site()),
        },
    };
    let callback = Words::of(&options.callback);
    let is_async = item.sig.asyncness.is_some();

    if let Some(future) = final_async_block(&mut item.block).filter(|_| !is_async) {
        shell.wrap_async_block(future, &callback);
        item.block
            .stmts
            .insert(0, statement(shell.open(&returns::output_of(&returns))));
        return item.into_token_stream();
    }

    let body = Words::of(&item.block);
    // Awaiting a body that doesn't would hide it from `clippy::unused_async`.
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
        statement(shell.run(&mut item.block, runner, &captures.uses)),
    ];
    item.into_token_stream()
}

#[derive(Clone, Copy)]
enum Runner {
    Closure,
    Future { moves: bool },
}

struct Shell<'a> {
    options: &'a Options,
    function: Ident,
    names: Names,
}

impl Shell<'_> {
    fn wrap_async_block(&self, future: &mut ExprAsync, callback: &Words) {
        let moves = future.capture.is_some() && !callback.overlap(&Words::of(&future.block));
        let run = self.run(&mut future.block, Runner::Future { moves }, &[]);
        future.block.stmts = vec![statement(run)];
    }

    /// Makes the slot. Whatever is wrong with the return type shows here, and nowhere else.
    fn open(&self, declared: &Type) -> TokenStream {
        let (private, slot) = (self.names.private(declared.span()), &self.names.slot);
        let ours = Span::mixed_site();
        let function = self.function.unraw().to_string();
        let name = self.options.name.as_ref().map_or_else(
            || quote_spanned!(ours=> ::core::concat!(::core::module_path!(), "::", #function)),
            ToTokens::to_token_stream,
        );
        let context =
            self.options.context.as_ref().map(
                |context| quote_spanned!(ours.located_at(context.span())=> .context(|| #context)),
            );
        quote_spanned! {ours.located_at(declared.span())=>
            let #slot = #private::open::<#declared>(#name) #context;
        }
    }

    /// Runs the body, and reports its failure.
    fn run(&self, body: &mut Block, runner: Runner, captures: &[TokenStream]) -> TokenStream {
        question::rewrite(body, &self.names);
        let ours = Span::mixed_site();
        let (private, slot) = (self.names.private(ours), &self.names.slot);
        let caught = Ident::new("__wrap_error_caught", ours);

        // The first `return` gives the block the declared type, to which the others coerce.
        let run = match runner {
            // Clippy would take the captures for real uses, and miss a needless pass by value.
            Runner::Closure => quote_spanned! {ours=>
                #private::run(|| {
                    if false {
                        #[cfg(not(clippy))]
                        #slot.capture((#(#captures,)*));
                        return #slot.declared();
                    }
                    #body
                })
            },
            Runner::Future { moves } => {
                let capture = moves.then(|| quote_spanned!(ours=> move));
                quote_spanned! {ours=>
                    #private::Running::new(async #capture {
                        if false {
                            #slot.capture((#(#captures,)*));
                            return #slot.declared();
                        }
                        #body
                    }).await
                }
            }
        };
        let close = self.close(&caught);
        quote_spanned! {ours=>
            let mut #slot = #slot;
            let #caught = {
                let #slot = &mut #slot;
                #run
            };
            #close
        }
    }

    /// A failure that no `?` raised gets its location from the name of the method called here.
    fn close(&self, caught: &Ident) -> TokenStream {
        let (ours, slot) = (Span::mixed_site(), &self.names.slot);
        let Some(callback) = &self.options.callback else {
            let close = Ident::new("close", self.function.span());
            return quote_spanned!(ours=> #slot.#close(#caught));
        };
        let close = Ident::new("close_with", self.function.span());
        let private = self.names.private(callback.span());
        let error = Ident::new("__wrap_error", ours);
        let call =
            quote_spanned!(ours.located_at(callback.span())=> #private::call(#callback, #error));
        quote_spanned!(ours=> #slot.#close(#caught, |#error| #call))
    }
}

fn statement(code: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(code), None)
}
