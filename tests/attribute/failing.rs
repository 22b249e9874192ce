//! The ways to fail, and what becomes of `?`.

use std::io;
use std::task::Poll;

use anyhow::{bail, ensure};
use fixtures::log::Log;
use fixtures::{DbError, OnDrop, blow_up};
use tower::BoxError;
use wrap_error::{Error, Panic, Result, wrap_error};

use crate::{MyError, NOTIFIED, assert_raised, line_of, notified, notify, query, query_later};

const WAYS: [&str; 5] = ["return", "?", "bail", "panic", "tail"];

fn assert_failed_by(way: &str, error: &Error) {
    assert_eq!(
        (error.is_panic(), error.frames().len()),
        (way == "panic", 1)
    );
    assert!(format!("{error:#}").ends_with(way), "{error:#}");
}

#[tokio::test]
async fn each_way_to_fail_is_reported_exactly_once() {
    #[wrap_error(notify)]
    fn now(way: &str) -> anyhow::Result<()> {
        match way {
            "return" => return Err(anyhow::anyhow!("return")),
            "?" => Err("?")?,
            "bail" => bail!("bail"),
            "panic" => panic!("panic"),
            "succeed" => return Ok(()),
            _ => {}
        }
        Err(anyhow::anyhow!("tail"))
    }
    #[wrap_error(notify)]
    async fn later(way: &str) -> anyhow::Result<()> {
        tokio::task::yield_now().await;
        match way {
            "return" => return Err(anyhow::anyhow!("return")),
            "?" => Err("?")?,
            "bail" => bail!("bail"),
            "panic" => panic!("panic"),
            "succeed" => return Ok(()),
            _ => {}
        }
        Err(anyhow::anyhow!("tail"))
    }
    for way in WAYS {
        assert_failed_by(way, &notified(now(way)));
        assert_failed_by(way, &notified(later(way).await));
    }
    assert!(now("succeed").is_ok() && later("succeed").await.is_ok());
    assert!(NOTIFIED.take().is_empty());
}

#[test]
fn the_declared_error_is_any_that_converts_both_ways() {
    #[wrap_error(notify)]
    fn load<E: From<Error> + Into<BoxError> + 'static>() -> Result<u8, E> {
        Err(io::Error::from(io::ErrorKind::NotFound))?
    }
    notified(load::<Error>());
    notified(load::<MyError>());
    notified(load::<anyhow::Error>());
    notified(load::<BoxError>());
    #[cfg(feature = "tonic")]
    notified(load::<tonic::Status>());
    assert_eq!(
        load::<io::Error>().unwrap_err().kind(),
        io::ErrorKind::NotFound
    );
}

#[test]
fn an_error_of_the_declared_type_leaves_as_it_came_and_is_called_back() {
    const START: u32 = line!();
    #[wrap_error(notify)]
    fn check(way: u32) -> Result<u8, MyError> {
        match way {
            0 => Err(MyError::Forbidden),
            1 => None.ok_or(MyError::Forbidden)?,
            _ => Ok("x".parse()?),
        }
    }
    for way in 0..3 {
        assert_eq!(matches!(check(way), Err(MyError::Forbidden)), way < 2);
        let lines: Vec<_> = NOTIFIED.take().iter().map(line_of).collect();
        assert_eq!(lines, [START + 4 + way]);
    }

    #[wrap_error]
    fn open() -> io::Result<()> {
        Err(io::Error::from_raw_os_error(13))?
    }
    assert_eq!(open().unwrap_err().raw_os_error(), Some(13));
}

#[test]
fn one_with_an_error_of_ours_inside_gains_a_frame_and_no_second_wrapper() {
    #[wrap_error]
    fn inner() -> Result<u8, MyError> {
        Ok(query()?)
    }
    #[wrap_error(notify)]
    fn outer() -> Result<u8, MyError> {
        Ok(inner()? + 1)
    }
    let Err(MyError::Wrapped(error)) = outer() else {
        panic!()
    };
    assert!(error.frames().len() == 2 && error.find::<MyError>().is_none() && error.was_reported());
    assert_eq!(NOTIFIED.take()[0].id(), error.id());
}

#[tokio::test]
async fn each_frame_has_the_line_of_its_question_mark_or_else_its_function() {
    const START: u32 = line!();
    #[wrap_error]
    async fn inner() -> Result<u8, MyError> {
        let _ = "1".parse::<u8>()?;
        Ok(query_later()
            // The chain's first line is not the one that counts.
            .await?)
    }
    #[wrap_error]
    async fn middle() -> anyhow::Result<u8> {
        Ok(inner().await?)
    }
    #[wrap_error(notify)]
    async fn outer() -> anyhow::Result<u8> {
        middle().await
    }
    let error = notified(outer().await);
    let lines: Vec<_> = error
        .frames()
        .map(|frame| frame.location().line() - START)
        .collect();
    assert_eq!(lines, [6, 10, 13]);
    assert!(
        error
            .frames()
            .all(|frame| frame.location().file() == file!())
    );
}

#[test]
fn the_returned_error_knows_that_it_was_reported() {
    #[wrap_error(notify)]
    fn load() -> Result<u8> {
        Ok(query()?)
    }
    let error = load().unwrap_err();
    assert!(error.was_reported() && !notified(Err::<(), _>(error)).was_reported());
}

#[tokio::test]
async fn a_question_mark_in_a_closure_an_async_block_or_an_item_is_left_alone() {
    #[wrap_error(notify)]
    async fn load() -> Result<[Result<u8, DbError>; 3]> {
        fn item() -> Result<u8, DbError> {
            Ok(query()? + 1)
        }
        let closure = |n: u8| Ok(query()? + n);
        Ok([item(), closure(1), async { Ok(query()? + 1) }.await])
    }
    assert_eq!(load().await.unwrap(), [query(), query(), query()]);
    assert!(NOTIFIED.take().is_empty());
}

#[test]
fn a_question_mark_in_a_macros_arguments_is_wrapped() {
    const START: u32 = line!();
    #[wrap_error(notify)]
    fn load(case: u32) -> Result<(), MyError> {
        match case {
            0 => drop(format!("{} {n}", 1, n = query()?)),
            1 => drop(vec![1, query()?]),
            2 => drop(vec![0; query()?.into()]),
            3 => assert_eq!(format!("{:?}", vec![query()?]), ""),
            4 => assert!(matches!(Some(query()?), Some(ref n) if *n > 1)),
            _ => tracing::error!(debug = ?case, value = query()?, "text"),
        }
        Ok(())
    }
    let _listening = Log::start();
    for case in 0..6 {
        let error = notified(load(case));
        assert_eq!(
            (error.find(), line_of(&error)),
            (Some(&DbError), START + 4 + case)
        );
    }
}

#[tokio::test]
async fn in_select_it_converts_as_usual_and_is_wrapped_as_it_leaves() {
    const START: u32 = line!();
    #[wrap_error(notify)]
    async fn load() -> anyhow::Result<u8> {
        tokio::select! { result = query_later() => Ok(result?) }
    }
    let error = notified(load().await);
    assert_eq!((error.find(), line_of(&error)), (Some(&DbError), START + 3));
}

#[test]
fn macros_that_quote_code_quote_the_users() {
    #[wrap_error(notify)]
    fn check(panics: bool) -> anyhow::Result<()> {
        assert_eq!(stringify!(x?), "x?");
        if panics {
            assert!("1".parse::<bool>().or(Ok::<_, DbError>(false))?);
        }
        ensure!("false".parse::<bool>()?);
        Ok(())
    }
    let compact = |text: &str| text.replace(char::is_whitespace, "");
    let message = compact(notified(check(true)).find::<Panic>().unwrap().message());
    assert_eq!(
        message,
        r#"assertionfailed:"1".parse::<bool>().or(Ok::<_,DbError>(false))?"#
    );
    let message = compact(&format!("{:#}", notified(check(false))));
    assert!(
        message.ends_with(r#"Conditionfailed:`"false".parse::<bool>()?`"#),
        "{message}"
    );
}

#[test]
fn a_question_mark_still_infers_coerces_nests_and_takes_a_poll() {
    #[wrap_error(notify)]
    fn load(polled: Poll<Option<Result<u8, DbError>>>) -> Result<u8> {
        let one: u8 = "1".parse()?;
        let two = Ok::<_, String>("2".parse::<u8>())??;
        let _coerced: (Box<dyn Send>, &str) = (
            "4".parse::<u8>().map(Box::new)?,
            Ok::<_, String>(&String::new())?,
        );
        let ready = Poll::Ready("3".parse::<u8>())?;
        Ok(one + two + u8::from(ready.is_ready() && polled?.is_pending()))
    }
    assert_eq!(load(Poll::Pending).unwrap(), 4);
    assert_raised(load(Poll::Ready(Some(query()))));
}

#[test]
fn a_panic_on_the_way_out_does_not_displace_the_failure() {
    #[wrap_error(notify)]
    fn load() -> Result<u8> {
        let _guard = OnDrop(blow_up);
        Ok(query()?)
    }
    let log = Log::start();
    assert_raised(load());
    assert_eq!(log.contained().len(), 1);
}
