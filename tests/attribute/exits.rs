//! The line of an `Err(..)`, opaque errors and deep chains, with `keep` and without.

use std::io;

use fixtures::DbError;
use tower::BoxError;
use wrap_error::{Result, wrap_error};

use crate::{NOTIFIED, line_of, notify, query};

fn lines_since(start: u32) -> Vec<u32> {
    NOTIFIED.take().iter().map(|e| line_of(e) - start).collect()
}

#[test]
fn each_returned_err_has_its_own_line_and_so_its_own_fingerprint() {
    const START: u32 = line!();
    #[wrap_error(notify)]
    fn load(way: u8) -> Result<u8, BoxError> {
        let recovered = || Err::<u8, _>(DbError);
        if recovered().unwrap_or(way) == 0 {
            return Err(Box::new(DbError));
        }
        match way {
            1 => Err(DbError.into()),
            2 if way > 1 => std::result::Result::Err(DbError.into()),
            3 => Err(query()?.to_string().into()),
            4 => query().map_err(Into::into),
            _ if way == 5 => {
                let error = DbError.into();
                Err(error)
            }
            _ => Ok(way),
        }
    }
    assert_eq!((0..7).filter(|&way| load(way).is_ok()).count(), 1);
    let errors = NOTIFIED.with_borrow(Clone::clone);
    assert_ne!(errors[1].fingerprint(), errors[2].fingerprint());
    assert_eq!(lines_since(START), [5, 8, 9, 10, 2, 14]);
}

#[tokio::test]
async fn it_is_found_inside_what_other_attributes_put_around_the_body() {
    const START: u32 = line!();
    #[tracing::instrument(err)]
    #[wrap_error(notify, keep = true)]
    async fn below() -> io::Result<()> {
        Err(io::Error::other("full"))
    }
    #[tracing::instrument(err)]
    #[wrap_error(notify, keep = true)]
    fn below_and_sync(early: bool) -> io::Result<()> {
        if early {
            return Err(io::Error::other("full"));
        }
        Err(io::Error::other("full"))
    }
    #[async_trait::async_trait]
    trait Load {
        #[wrap_error(notify, keep = true)]
        async fn plain(&self) -> io::Result<()> {
            Err(io::Error::other("full"))
        }
        #[tracing::instrument(skip(self), err)]
        #[wrap_error(notify, keep = true)]
        async fn instrumented(&self) -> io::Result<()> {
            Err(io::Error::other("full"))
        }
    }
    impl Load for () {}

    let results = [
        below().await,
        below_and_sync(true),
        below_and_sync(false),
        ().plain().await,
        ().instrumented().await,
    ];
    assert!(results.iter().all(Result::is_err));
    assert_eq!(lines_since(START), [4, 10, 12, 18, 23]);
}

#[tokio::test]
async fn keep_takes_an_opaque_error() {
    use axum::response::IntoResponse;
    use http::StatusCode;

    #[wrap_error(notify, keep = true)]
    async fn page(text: &str) -> Result<String, impl IntoResponse> {
        tokio::task::yield_now().await;
        match text.parse::<u8>() {
            Ok(number) => Ok(number.to_string()),
            Err(_) => Err((StatusCode::BAD_REQUEST, "a number, please")),
        }
    }
    #[wrap_error(|e| assert!(e.find::<DbError>().is_some()), keep = true)]
    fn typed() -> Result<(), impl std::error::Error> {
        Err(DbError)
    }
    assert_eq!(page("x").await.into_response().status(), 400);
    assert_eq!(page("7").await.into_response().status(), 200);
    assert_eq!(NOTIFIED.take().len(), 1);
    let log = fixtures::log::Log::start();
    assert!(typed().is_err() && log.contained().is_empty());
}

/// A chain of functions, each of which awaits the next.
macro_rules! chain {
    (#[$attribute:meta] $last:ident) => {
        #[$attribute]
        async fn $last() -> io::Result<()> {
            tokio::task::yield_now().await;
            Err(io::Error::other("full"))
        }
    };
    (#[$attribute:meta] $first:ident $next:ident $($rest:ident)*) => {
        #[$attribute]
        async fn $first() -> io::Result<()> {
            $next().await?;
            Ok(())
        }
        chain!(#[$attribute] $next $($rest)*);
    };
}

#[tokio::test]
async fn keep_and_note_nest_as_deep_as_instrument() {
    macro_rules! run {
        (#[$attribute:meta] $($names:ident)*) => {{
            chain!(#[$attribute] first $($names)*);
            tokio::spawn(first()).await.unwrap()
        }};
    }
    // One more is too deep for `#[instrument]`.
    assert!(run!(#[tracing::instrument] b c d e f g h i j k).is_err());
    assert!(run!(#[wrap_error(notify, keep = true)] b c d e f g h i j k l m).is_err());
    assert_eq!(NOTIFIED.take().len(), 13);
    assert!(run!(#[wrap_error(notify, note = true)] b c d e f g h i j k l m).is_err());
    assert_eq!(NOTIFIED.take().len(), 13);
}

#[test]
#[rustfmt::skip]
fn a_macro_that_returns_has_its_own_line_in_each_mode_and_one_that_did_not_leaves_none() {
    macro_rules! or_leave {
        ($result:expr) => { match $result { Ok(value) => value, Err(error) => return Err(error.into()) } };
    }
    const START: u32 = line!();
    #[wrap_error(notify)]
    fn wrapped(way: u8) -> anyhow::Result<u8> {
        anyhow::ensure!(way != 0, "zero");
        let number: u8 = or_leave!(if way == 1 { query() } else { Ok(way) });
        let Some(number) = number.checked_sub(3) else { anyhow::bail!("two") };
        match number {
            0 => anyhow::bail!("three"),
            1 => Err(
                anyhow::format_err!("four")),
            2 => loop { anyhow::ensure!(way > 0); if way > 1 { break query().map_err(Into::into); } },
            3 => query().map_err(Into::into),
            _ => Ok(format!("{}", match way { 7 => return Err(DbError.into()), _ => way }).parse()?),
        }
    }
    #[tracing::instrument(err)]
    #[wrap_error(notify, keep = true)]
    fn kept(way: u8) -> anyhow::Result<u8> {
        anyhow::ensure!(way != 0, "zero");
        query().map_err(Into::into)
    }
    assert!((0..8).all(|way| wrapped(way).is_err()) && (0..2).all(|way| kept(way).is_err()));
    assert_eq!(lines_since(START), [3, 4, 5, 7, 8, 2, 2, 12, 18, 17]);
}
