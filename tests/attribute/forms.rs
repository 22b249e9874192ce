//! The attribute's options.

use fixtures::log::Log;
use fixtures::{DbError, blow_up};
use wrap_error::{Error, Result, wrap_error};

use crate::{MyError, NOTIFIED, assert_raised, notified, notify, query, query_later};

#[test]
fn without_a_callback_it_only_wraps_and_names_the_function() {
    #[wrap_error]
    fn bare() -> Result<u8, MyError> {
        Ok(query()?)
    }
    #[wrap_error()]
    fn r#loop() -> Result<u8, MyError> {
        Ok(query()?)
    }
    let log = Log::start();
    for (result, name) in [
        (bare(), "attribute::forms::bare"),
        (r#loop(), "attribute::forms::loop"),
    ] {
        let Err(MyError::Wrapped(error)) = result else {
            panic!("{result:?}")
        };
        assert_eq!((error.operation(), error.find()), (name, Some(&DbError)));
        assert!(!error.was_reported());
    }
    assert!(log.events().is_empty());
}

#[test]
fn a_callback_is_any_expression() {
    #[wrap_error(crate::notify)]
    fn path() -> Result<u8> {
        Ok(query()?)
    }
    #[wrap_error(|e| if !e.is_panic() { notify(e) })]
    fn closure() -> Result<u8> {
        Ok(query()?)
    }
    #[wrap_error(callback = Box::new(notify),)]
    fn named() -> Result<u8> {
        Ok(query()?)
    }
    #[cfg_attr(test, wrap_error(notify))]
    fn conditional() -> Result<u8> {
        Ok(query()?)
    }
    #[wrap_error(callback)]
    fn argument(callback: impl FnOnce(&Error)) -> Result<u8> {
        Ok(query()?)
    }
    for function in [path, closure, named, conditional, || argument(notify)] {
        assert_raised(function());
    }
}

#[test]
fn the_callback_is_evaluated_only_on_failure_and_its_panic_is_contained() {
    #[wrap_error(blow_up::<fn(&Error)>())]
    fn parse(text: &str) -> Result<u8> {
        Ok(text.parse()?)
    }
    let log = Log::start();
    assert_eq!(parse("1").unwrap(), 1);
    assert!(log.contained().is_empty());
    assert!(!parse("x").unwrap_err().is_panic());
    assert_eq!(log.contained(), ["the callback"]);
}

#[tokio::test]
async fn name_and_context_are_attached_and_context_is_taken_before_the_body() {
    #[wrap_error(notify, name = "load", context = id)]
    async fn load(mut id: u64, panics: bool) -> Result<u64> {
        id += 1;
        assert!(!panics);
        Ok(id + u64::from(query_later().await?))
    }
    for panics in [false, true] {
        let error = notified(load(7, panics).await);
        assert_eq!(
            (error.operation(), error.context::<u64>()),
            ("load", Some(&7))
        );
    }
}

#[test]
fn context_may_consume_an_argument_that_the_body_has_a_field_named_after() {
    struct User {
        name: u8,
    }
    #[wrap_error(notify, context = name)]
    fn load(name: String) -> Result<u8> {
        Ok(User { name: query()? }.name)
    }
    assert_eq!(
        notified(load("ada".into())).context::<String>().unwrap(),
        "ada"
    );
}

#[test]
fn a_context_that_panics_costs_only_its_value() {
    #[wrap_error(notify, context = blow_up::<u8>())]
    fn load() -> Result<u8> {
        Ok(query()?)
    }
    let log = Log::start();
    assert_eq!(notified(load()).context::<u8>(), None);
    assert_eq!(log.contained(), ["the context expression"]);
}

#[test]
fn the_crate_may_have_another_path() {
    mod facade {
        pub(super) use ::wrap_error as errors;
    }
    #[facade::errors::wrap_error(notify, crate = facade::errors)]
    fn load() -> Result<u8> {
        Ok(query()?)
    }
    assert_raised(load());
    assert!(NOTIFIED.take().is_empty());
}

#[test]
fn a_function_that_a_macro_writes_works() {
    macro_rules! define {
        ($name:ident, $callback:expr, $returns:ty, $argument:ident, $body:block) => {
            #[wrap_error($callback)]
            fn $name($argument: u8) -> $returns $body
        };
    }
    define!(load, notify, Result<u8>, n, { Ok(query()? + n) });
    assert_raised(load(1));
}
