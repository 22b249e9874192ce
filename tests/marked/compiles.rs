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

#[tokio::test]
async fn a_result_that_has_moved_is_not_held_across_an_await() {
    fn local() -> Result<u8, Box<dyn std::error::Error>> {
        Err("no such plan".into())
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<String, Foreign> {
        let (first, second) = (local(), local().or(Ok::<_, Box<dyn std::error::Error>>(1)));
        let second = second.map_err(drop).map_err(|()| Foreign::Internal)?;
        let first = first.map_err(|_| Foreign::NotFound)?; // <moved>
        tokio::task::yield_now().await;
        Ok((case + first + second).to_string())
    }
    check(handler, &[("not found: no such plan", "moved")]).await;
}

#[test]
fn constants_stay_constant() {
    macro_rules! four {
        () => {
            4
        };
    }
    const fn size<const N: usize>() -> usize {
        N
    }
    #[wrap_error(note = true)]
    fn sizes() -> Result<usize, Foreign> {
        let bytes: [u8; if true { four!() } else { 0 }] = [0; if cfg!(unix) { four!() } else { 4 }];
        let promoted: &'static Option<u8> = Ok::<_, Foreign>(&Some(4))?;
        let generic = size::<{ if true { four!() } else { 0 } }>();
        Ok(bytes.len() + generic + promoted.iter().count())
    }
    assert_eq!(sizes(), Ok(9));
}

#[tokio::test]
#[rustfmt::skip]
async fn a_macro_may_repeat_an_exit_at_two_types() {
    enum Pool {
        Server(Result<u8, std::io::Error>),
        File(Result<u16, String>),
    }
    macro_rules! on {
        ($pool:expr, $name:ident, $body:expr) => {
            match $pool { Pool::Server($name) => $body, Pool::File($name) => $body }
        };
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let pool = || match case {
            0 => Pool::Server(Err(std::io::Error::other("full"))),
            1 => Pool::File(Err("locked".into())),
            _ => Pool::File(Ok(7)),
        };
        on!(pool(), rows, { std::convert::identity(rows).map_err(|_| Foreign::Internal)?; }); // <rows>
        on!(pool(), rows, { rows.or(Err(Foreign::Internal))?; });
        let _: u8 = on!(pool(), _rows, "x".parse().map_err(|_| Foreign::NotFound)?); // <late>
        Ok(())
    }
    check(handler, &[
        ("internal error: full", "rows"),
        ("internal error: locked", "rows"),
        ("not found: invalid digit found in string", "late"),
    ]).await;
}

#[tokio::test]
async fn arguments_closures_and_futures_keep_their_coercions_and_their_traits() {
    use std::fmt::Display;
    use std::sync::Arc;

    use futures::FutureExt;

    fn lend(_: &mut Vec<u8>) -> Result<(), Foreign> {
        Ok(())
    }
    fn take(_: &Own, _: Option<&str>, _: Box<dyn Display>, _: fn(u8) -> u8) -> Result<(), Foreign> {
        Ok(())
    }
    fn call(run: &mut dyn FnMut(&str) -> &str) -> Result<usize, Foreign> {
        Ok(run(" x").len())
    }
    fn shared(_: &http::Method) -> Arc<Own> {
        Arc::new(Own(String::new()))
    }
    #[wrap_error(note = true)]
    async fn handler(request: axum::extract::Request) -> Result<String, Foreign> {
        let (method, list) = (request.method().clone(), &mut Vec::new());
        lend(list)?;
        lend(list)?;
        list.push(u8::try_from(list.len()).map_err(|_| Foreign::Internal)?);
        take(
            &shared(&method),
            Some(&method.as_str().to_lowercase()),
            Box::new(list.len()),
            |n| {
                let n = n.pow(2);
                n.pow(3)
            },
        )?;
        let length = call(&mut |text| text.trim())?;
        let caught = async { "7".parse::<u8>() }.catch_unwind().await;
        let is_get = async |request: axum::extract::Request| {
            let is_get = request.method() == "GET";
            tokio::task::yield_now().await;
            is_get
        };
        Ok(format!(
            "{length} {:?} {}",
            caught.ok(),
            is_get(request).await
        ))
    }
    let (reply, events) = crate::ask(crate::app(handler), "/0").await;
    assert!(
        reply.body == "1 Some(Ok(7)) true" && events.is_empty(),
        "{reply:?}"
    );
}

#[test]
fn nothing_becomes_unreachable_after_a_macro_that_leaves() {
    #[wrap_error(note = true)]
    fn parse(text: Option<&str>) -> anyhow::Result<u8> {
        let length = |text: Option<&str>| match text {
            Some(text) => Ok(text.len()),
            None => anyhow::bail!("no length"),
        };
        length(text.or(Some("")))?;
        Ok(match text {
            Some(text) => text.parse(),
            None => anyhow::bail!("no text"),
        }?)
    }
    assert_eq!(parse(None).unwrap_err().to_string(), "no text");
}

#[test]
fn a_macro_that_names_a_place_does_not_move_it() {
    struct Store(Own, Vec<Result<u8, Foreign>>);

    macro_rules! field {
        ($store:expr, $index:tt) => {
            $store.$index
        };
    }
    #[wrap_error(note = true)]
    fn count(stores: &mut [Store]) -> Result<usize, Foreign> {
        field!(stores[stores.len() - 1], 0)
            .0
            .parse::<u8>()
            .or(Err(Foreign::Internal))?;
        field!(stores[0], 1).pop().ok_or(Foreign::NotFound)??;
        field!(stores[0], 1)
            .iter()
            .position(Result::is_ok)
            .ok_or(Foreign::NotFound)
    }
    assert_eq!(
        count(&mut [Store(Own("7".into()), vec![Ok(1), Ok(2)])]),
        Ok(0)
    );
}

#[tokio::test]
async fn closures_blocks_and_conditional_arguments_stay_as_they_were_written() {
    use futures::future::BoxFuture;

    struct Connection(Vec<u8>);

    fn interact<T>(run: impl FnOnce(&mut Connection) -> T) -> T {
        run(&mut Connection(vec![1]))
    }
    async fn transaction<T>(
        run: impl for<'c> FnOnce(&'c mut Connection) -> BoxFuture<'c, Result<T, Foreign>>,
    ) -> Result<T, Foreign> {
        run(&mut Connection(vec![1])).await
    }
    fn walk<F: Fn(&str) -> bool>(keep: &F) -> Result<usize, Foreign> {
        Ok(keep("a").into())
    }
    fn maybe<F: Fn(&str) -> usize>(count: Option<F>) -> Result<usize, Foreign> {
        Ok(count.map_or(0, |count| count("a")))
    }
    fn connect(port: usize, #[cfg(any())] pipe: String) -> Result<usize, Foreign> {
        Ok(port)
    }
    #[wrap_error(note = true)]
    async fn count(sql: String) -> Result<usize, Foreign> {
        let mut count = interact({
            let sql = sql.clone();
            move |connection| connection.0.len().checked_mul(sql.len()).ok_or("overflow")
        })
        .map_err(|_| Foreign::Internal)?;
        count += transaction(|connection| Box::pin(async move { Ok(connection.0.len()) })).await?;
        count += tokio::task::spawn_blocking(move || walk(&|name| name.starts_with('a')))
            .await
            .map_err(|_| Foreign::Internal)??;
        count += walk(&|name| name.starts_with('a'))? + maybe(Some(|name: &str| name.len()))?;
        connect(
            count,
            #[cfg(any())]
            sql.to_owned(),
        )
    }
    assert_eq!(tokio::spawn(count("a".into())).await.unwrap(), Ok(5));
}

#[tokio::test]
async fn a_chain_of_14_that_pass_the_request_on_needs_no_recursion_limit() {
    macro_rules! chain {
        ($last:ident) => {
            #[wrap_error(note = true)]
            async fn $last(_request: http::Request<()>) -> Result<u8, Foreign> {
                Ok(1)
            }
        };
        ($first:ident $second:ident $($rest:ident)*) => {
            #[wrap_error(note = true)]
            async fn $first(request: http::Request<()>) -> Result<u8, Foreign> {
                $second(request).await
            }
            chain!($second $($rest)*);
        };
    }
    chain!(a b c d e f g h i j k l m n);
    assert_eq!(
        tokio::spawn(a(http::Request::new(()))).await.unwrap(),
        Ok(1)
    );
}
