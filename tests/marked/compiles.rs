//! What compiles under `keep` compiles under `note`, with no warning, and still has its cause.

#![forbid(unreachable_code, unused_imports, unused_parens, unused_braces)]

use std::cell::RefCell;
use std::sync::Mutex;

use axum::extract::Path;
use axum::response::IntoResponse;
use http::StatusCode;
use wrap_error::wrap_error;

use crate::{Foreign, check, fail};

macro_rules! discard {
    ($($code:expr),*) => {};
}

/// It isn't `Copy`, and its method only borrows it.
struct Own(String);

impl Own {
    fn map_err(&self, text: &str) -> Result<usize, Foreign> {
        (self.0 == text).then_some(1).ok_or(Foreign::NotFound)
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn types_that_are_inferred_late_borrow_or_are_never_known() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<String, Foreign> {
        #[cfg(any())]
        absent().map_err(|_| Foreign::Internal)?;
        discard!(absent()?, absent().map_err(|_| Foreign::Internal)?);

        let number: u8 = ["x", "7"][usize::from(case > 0)].parse().map_err(|_| Foreign::Internal)?; // <inferred>
        let text: String = (case != 1).then(String::new).ok_or(String::from("no text")).map_err(|_| Foreign::Internal)?; // <string>
        {
            let local = String::from("local");
            let (lock, cell) = (Mutex::new(vec![&local]), RefCell::new(&local));
            let _guard = lock.lock().map_err(|_| Foreign::Internal)?;
            let _borrowed = (case == 2).then(|| cell.borrow_mut());
            cell.try_borrow().map_err(|_| Foreign::Internal)?; // <borrowed>
        }
        let (own, copy) = (Own(text), &Ok::<u8, ()>(number));
        own.map_err("")?;
        (own).map_err(if case == 3 { "other" } else { "" })?; // <own>
        copy.map_err(|()| Foreign::Internal)?;
        { Ok::<_, Foreign>(()) }?;
        (if case == 4 { fail("full") } else { Ok(()) }).map_err(Foreign::from)?; // <parenthesized>
        tokio::task::yield_now().await;
        Ok(format!("{} {:?}", own.0, fail("full")?)) // <format>
    }
    check(handler, &[
        ("internal error: invalid digit found in string", "inferred"),
        ("internal error: no text", "string"),
        ("internal error: RefCell already mutably borrowed", "borrowed"),
        ("not found", "own"),
        ("internal error: full", "parenthesized"),
        ("internal error: full", "format"),
    ]).await;
}

#[tokio::test]
async fn an_opaque_error_a_generic_one_a_boxed_future_and_an_error_that_is_not_send() {
    #[wrap_error(note = true)]
    async fn opaque() -> Result<(), impl IntoResponse> {
        fail("full").map_err(|_| StatusCode::CONFLICT) // <opaque>
    }
    #[wrap_error(note = true)]
    fn generic<C, E: From<C> + 'static>(result: Result<(), C>) -> Result<(), E> {
        Ok(result?) // <generic>
    }
    #[wrap_error(note = true)]
    fn boxed() -> futures::future::BoxFuture<'static, Result<(), StatusCode>> {
        let local = |text: &str| fail(text).map_err(Box::<dyn std::error::Error>::from);
        Box::pin(async move {
            std::future::ready(local("full").map_err(|_| StatusCode::CONFLICT)?).await; // <boxed>
            Ok(())
        })
    }
    check(opaque, &[("409 Conflict: full", "opaque")]).await;
    check(boxed, &[("409 Conflict: full", "boxed")]).await;
    let unprinted = "the service answered 500 Internal Server Error";
    check(
        async || generic::<_, Foreign>(fail("full")),
        &[(unprinted, "generic")],
    )
    .await;
}

#[tokio::test]
#[rustfmt::skip]
async fn the_tail_is_the_block_that_a_cfg_leaves() {
    #[wrap_error(note = true)]
    async fn handler() -> Result<(), Foreign> {
        discard!();
        #[cfg(test)]
        { fail("full").map_err(|_| Foreign::Internal) } // <chosen>
        #[cfg(not(test))]
        { Ok(()) }
    }
    check(handler, &[("internal error: full", "chosen")]).await;
}
