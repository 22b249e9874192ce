//! `note = true`: what goes around the parts of a body that run apart from the exit.

use std::any::type_name;
use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use crate::request::{self, Callees, Part};

/// Starts an argument or a macro, and gives the exit's callees and its own.
#[inline]
pub fn aside(own: Callees) -> (Callees, Callees) {
    (request::replace_callees(own), own)
}

/// Ends it.
#[inline]
pub fn rejoin<R>((outer, own): (Callees, Callees), value: R) -> R {
    // An exit inside it has made them helpers again, and then not left.
    if request::replace_callees(outer) != own && own == Callees::Ignored {
        super::forget_helpers(outer);
    }
    value
}

/// One call of a closure.
pub struct Apart(Part);

#[inline]
pub fn apart(callees: Callees) -> Apart {
    let mut outer = Part::new(callees);
    outer.swap();
    Apart(outer)
}

impl Drop for Apart {
    #[inline]
    fn drop(&mut self) {
        self.0.end();
    }
}

pin_project! {
    /// An async block, or the future of a service. Others may be polled between its own polls.
    #[must_use = "futures do nothing unless you `.await` or poll them"]
    pub struct AwaitedApart<F> {
        #[pin]
        future: F,
        state: Part,
    }
}

#[inline]
pub fn awaited_apart<F>(future: F, callees: Callees) -> AwaitedApart<F> {
    let state = Part::new(callees);
    AwaitedApart { future, state }
}

#[inline]
pub fn service<F: IntoFuture>(future: F) -> AwaitedApart<F::IntoFuture> {
    awaited_apart(future.into_future(), Callees::Handlers)
}

/// For a call that was given the request. A helper gives a `Result`, and so is no service.
#[inline]
pub fn maybe_service<F: IntoFuture>(future: F) -> AwaitedApart<F::IntoFuture> {
    // No bound can ask this of a type that may be any.
    let output = type_name::<F::Output>();
    let inner = output.strip_prefix("core::result::Result<");
    let answer = inner.filter(|_| output.ends_with("::Infallible>"));
    let answers = answer
        .unwrap_or(output)
        .starts_with("http::response::Response<");
    let callees = if answers {
        Callees::Handlers
    } else {
        Callees::Helpers
    };
    awaited_apart(future.into_future(), callees)
}

impl<F: Future> Future for AwaitedApart<F> {
    type Output = F::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let this = self.project();
        this.state.swap();
        let mut polling = Polling {
            outer: this.state,
            is_ready: false,
        };
        let polled = this.future.poll(cx);
        polling.is_ready = polled.is_ready();
        polled
    }
}

/// One poll. It gives the exit its state back even if that panics.
struct Polling<'a> {
    outer: &'a mut Part,
    is_ready: bool,
}

impl Drop for Polling<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.is_ready {
            self.outer.end();
        } else {
            self.outer.swap();
        }
    }
}
