//! `keep = true`: what leaves the function.

use std::io;
use std::num::ParseIntError;
use std::panic::Location;

use anyhow::Context;
use fixtures::{DbError, blow_up};
use tower::BoxError;
use wrap_error::{Error, Result, wrap_error};

use crate::{NOTIFIED, line_of, notify, query, query_later};

#[derive(Debug, thiserror::Error)]
enum Shop {
    #[error("not allowed")]
    Forbidden,
    #[error(transparent)]
    Number(#[from] ParseIntError),
    #[error("could not save")]
    Saving(#[source] Error),
    #[error(transparent)]
    Wrapped(#[from] Error),
}

#[tokio::test]
async fn only_what_the_function_has_no_way_to_return_is_wrapped() {
    const START: u32 = line!();
    #[wrap_error(notify, keep = true)]
    async fn load(way: u32) -> Result<u8, Shop> {
        match way {
            0 => Err(Shop::Forbidden),
            1 => Ok("x".parse()?),
            2 => Ok(query_later().await?),
            3 => blow_up(),
            _ => Ok(7),
        }
    }
    assert!(matches!(load(0).await, Err(Shop::Forbidden)));
    assert!(matches!(load(1).await, Err(Shop::Number(_))));
    assert!(matches!(load(2).await, Err(Shop::Wrapped(e)) if e.find() == Some(&DbError)));
    assert!(matches!(load(3).await, Err(Shop::Wrapped(e)) if e.is_panic()));
    assert_eq!(load(4).await.unwrap(), 7);
    let lines: Vec<_> = NOTIFIED.take().iter().map(|e| line_of(e) - START).collect();
    assert_eq!(lines, [4, 5, 6, 2]);
}

#[test]
fn errno_text_and_downcasts_stay() {
    #[wrap_error(notify, keep = true)]
    fn open() -> io::Result<()> {
        Err(io::Error::from_raw_os_error(115))?
    }
    #[wrap_error(notify, keep = true)]
    fn with_anyhow() -> anyhow::Result<()> {
        open().context("connecting")
    }
    #[wrap_error(notify, keep = true)]
    fn with_eyre() -> eyre::Result<()> {
        Ok(open()?)
    }
    #[wrap_error(notify, keep = true)]
    fn boxed() -> Result<(), BoxError> {
        Ok(open()?)
    }
    #[wrap_error(notify, keep = true)]
    fn not_send() -> Result<(), Box<dyn std::error::Error>> {
        Ok(open()?)
    }
    let errno = |error: Option<&io::Error>| error.unwrap().raw_os_error().unwrap();
    let anyhow = with_anyhow().unwrap_err();
    assert_eq!(
        (errno(anyhow.downcast_ref()), &*anyhow.to_string()),
        (115, "connecting")
    );
    assert_eq!(errno(with_eyre().unwrap_err().downcast_ref()), 115);
    assert_eq!(errno(boxed().unwrap_err().downcast_ref()), 115);
    assert_eq!(errno(not_send().unwrap_err().downcast_ref()), 115);
    assert_eq!(NOTIFIED.take().len(), 8);
}

#[test]
fn a_conversion_sees_the_question_marks_line_and_may_take_a_borrowed_error() {
    struct Placed(u32);

    impl From<&str> for Placed {
        #[track_caller]
        fn from(_: &str) -> Self {
            Self(Location::caller().line())
        }
    }
    impl From<Error> for Placed {
        fn from(_: Error) -> Self {
            Self(0)
        }
    }
    #[wrap_error(keep = true)]
    fn check(text: &str) -> Result<(), Placed> {
        Err(text)?
    }
    assert_eq!(check(&String::from("x")).err().unwrap().0, line!() - 2);
}

#[test]
fn a_failure_of_ours_gets_its_frame_only_where_that_loses_nothing() {
    #[wrap_error(notify, keep = true, name = "pass")]
    fn pass<E: From<Error> + std::error::Error + Send + Sync + 'static>(error: E) -> Result<(), E> {
        Err(error)
    }
    #[wrap_error(notify, keep = true, name = "pass")]
    fn pass_any<E: From<Error> + std::fmt::Debug + 'static>(error: E) -> Result<(), E> {
        Err(error)
    }
    #[derive(Debug, thiserror::Error)]
    #[error("tried {1} times")]
    struct Tried(#[source] Error, u8);

    impl From<Error> for Tried {
        fn from(error: Error) -> Self {
            Self(error, 1)
        }
    }
    /// The text that comes out, and how many frames the failure in it has gained.
    fn after<E: Into<BoxError> + ToString + 'static>(result: Result<(), E>) -> (String, usize) {
        let error = result.unwrap_err();
        let (text, error) = (error.to_string(), Error::new(error));
        let ids: Vec<_> = NOTIFIED.take().iter().map(Error::id).collect();
        assert_eq!(ids, [error.id()]);
        (text, error.frames().len() - 2)
    }
    let ours = || Error::new(DbError);
    let framed = ("pass failed".to_owned(), 1);

    assert_eq!(after(pass(ours())), framed);
    assert_eq!(after(pass(Shop::Wrapped(ours()))), framed);
    assert_eq!(after(pass_any(Shop::Wrapped(ours()))), framed);
    assert_eq!(after(pass(io::Error::from(ours()))), framed);
    assert_eq!(after(pass_any(anyhow::Error::new(ours()))), framed);
    assert_eq!(after(pass_any(BoxError::from(ours()))), framed);
    assert_eq!(after(pass(Tried(ours(), 1))), ("tried 1 times".into(), 1));

    assert_eq!(after(pass(Tried(ours(), 3))), ("tried 3 times".into(), 0));
    assert_eq!(
        after(pass(Shop::Saving(ours()))),
        ("could not save".into(), 0)
    );
    assert_eq!(
        after(pass_any(anyhow::Error::new(ours()).context("more"))),
        ("more".into(), 0)
    );
    assert_eq!(
        after(pass(io::Error::new(io::ErrorKind::TimedOut, ours()))).1,
        0
    );
}

#[tokio::test]
async fn it_works_in_a_future_whose_type_does_not_spell_its_output() {
    type Reply = futures::future::BoxFuture<'static, Result<u8, BoxError>>;

    #[wrap_error(notify, keep = true)]
    fn call() -> Reply {
        Box::pin(async { Ok(query_later().await?) })
    }
    assert!(
        tokio::spawn(call())
            .await
            .unwrap()
            .unwrap_err()
            .is::<DbError>()
    );
    assert_eq!(NOTIFIED.take().len(), 1);
}

#[test]
fn a_bare_keep_is_a_callback_and_false_is_the_default() {
    use notify as keep;

    #[wrap_error(keep, keep = false)]
    fn load() -> Result<u8, BoxError> {
        Ok(query()?)
    }
    assert!(load().unwrap_err().is::<Error>() && NOTIFIED.take().len() == 1);
}

#[cfg(feature = "tonic")]
#[test]
fn a_status_keeps_its_metadata_and_its_source() {
    use tonic::Status;

    #[wrap_error(notify, keep = true)]
    fn pass(status: Status) -> Result<(), Status> {
        Err(status)
    }
    let mut status = Status::from(Error::new(DbError));
    status
        .metadata_mut()
        .insert("x-hint", "retry".parse().unwrap());
    let status = pass(status).unwrap_err();
    assert!(status.metadata().contains_key("x-hint"));
    assert_eq!(Error::new(status).id(), NOTIFIED.take()[0].id());
}

#[tokio::test]
async fn it_works_beside_other_attributes_and_on_a_poll() {
    use std::task::Poll;

    #[tracing::instrument(err)]
    #[wrap_error(notify, keep = true)]
    async fn below(text: &str) -> Result<impl Send, Shop> {
        Ok(text.parse::<u8>()? + query_later().await?)
    }
    #[wrap_error(notify, keep = true)]
    #[tracing::instrument(err)]
    fn above(text: &str) -> Result<u8, Shop> {
        let polled = Poll::Ready(text.parse::<u8>())?;
        Ok(u8::from(polled.is_ready()) + query()?)
    }
    #[async_trait::async_trait]
    trait Load {
        #[wrap_error(notify, keep = true)]
        async fn load(&self, text: &str) -> Result<u8, Shop> {
            Ok(text.parse::<u8>()? + query_later().await?)
        }
    }
    impl Load for () {}

    for text in ["x", "1"] {
        for error in [
            below(text).await.err(),
            above(text).err(),
            ().load(text).await.err(),
        ] {
            assert_eq!(matches!(error.unwrap(), Shop::Number(_)), text == "x");
        }
    }
    assert_eq!(NOTIFIED.take().len(), 6);
}
