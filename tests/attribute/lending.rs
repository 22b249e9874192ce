//! `keep = true`: what the callback is shown.

use std::fmt;

use fixtures::log::Log;
use fixtures::{DbError, blow_up};
use tower::BoxError;
use wrap_error::{Error, Result, wrap_error};

use crate::{MyError, NOTIFIED, notify, query};

#[test]
fn the_callback_has_the_type_and_its_clone_the_texts_the_id_and_the_fingerprint() {
    macro_rules! check {
        ($error:ty) => {{
            #[wrap_error(|e| seen.extend([(e.find::<DbError>().is_some(), e.fingerprint(), e.clone())]), keep = true, context = 7_u8)]
            fn load(seen: &mut Vec<(bool, wrap_error::Fingerprint, Error)>) -> Result<u8, $error> {
                Ok(query().map_err(std::io::Error::other)?)
            }
            let mut seen = Vec::new();
            assert!(load(&mut seen).is_err() && load(&mut seen).is_err());
            for (was_typed, fingerprint, clone) in &seen {
                assert!(*was_typed && clone.find::<DbError>().is_none());
                assert_eq!(format!("{clone:#}"), format!("{clone}: {DbError}"));
                assert_eq!((clone.fingerprint(), clone.context()), (*fingerprint, Some(&7_u8)));
            }
            assert_ne!(seen[0].2.id(), seen[1].2.id());
        }};
    }
    check!(std::io::Error);
    check!(anyhow::Error);
    check!(BoxError);
    #[cfg(feature = "eyre")]
    check!(eyre::Report);
}

#[test]
fn an_error_that_is_no_cause_is_shown_by_what_it_can_print() {
    struct Opaque;
    #[derive(Debug)]
    struct Debugged;
    #[derive(Debug)]
    struct Displayed;

    impl fmt::Display for Displayed {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("in words")
        }
    }
    macro_rules! shown {
        ($error:ident) => {{
            impl From<Error> for $error {
                fn from(_: Error) -> Self {
                    Self
                }
            }
            #[wrap_error(notify, keep = true, name = "load")]
            fn load() -> Result<(), $error> {
                Err($error)
            }
            assert!(load().is_err());
            format!("{:#}", NOTIFIED.take()[0])
        }};
    }
    assert_eq!(shown!(Displayed), "load failed: in words");
    assert_eq!(shown!(Debugged), "load failed: Debugged");
    assert!(shown!(Opaque).ends_with("::Opaque"));
}

#[test]
fn the_error_comes_back_whatever_the_callback_does_with_it() {
    #[wrap_error(callback, keep = true)]
    fn check(callback: fn(&Error)) -> Result<(), MyError> {
        Err(MyError::Forbidden)
    }
    let log = Log::start();
    let callbacks: [fn(&Error); 3] = [
        |_| blow_up(),
        |e| notify(&Error::new(MyError::from(e.clone()))),
        |e| {
            notify(
                &wrap_error::WrapErrorLayer::new()
                    .reporter()
                    .report(e.clone()),
            )
        },
    ];
    for callback in callbacks {
        assert!(matches!(check(callback), Err(MyError::Forbidden)));
    }
    assert_eq!((log.contained().len(), NOTIFIED.take().len()), (1, 2));
}
