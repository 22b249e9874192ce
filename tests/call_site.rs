//! `wrap`, `WrapFuture` and `WrapStream`.

use fixtures::log::Log;
use fixtures::{DbError, blow_up};
use futures::executor::{block_on, block_on_stream};
use futures::stream::{self, FusedStream, Stream, StreamExt};
use wrap_error::{Error, Phase, WrapFuture, WrapStream, wrap, wrap_with};

type Step = fn() -> Result<u8, DbError>;

const SUCCEEDS: Step = || Ok(1);
const FAILS: Step = || Err(DbError);
const PANICS: Step = blow_up;

/// The operation, line and phase of an error's only frame.
fn place(error: &Error) -> (&str, u32, Phase) {
    assert_eq!(error.frames().len(), 1);
    (
        error.operation(),
        error.frames().next().unwrap().location().line(),
        error.phase(),
    )
}

#[test]
fn the_frame_is_at_the_call_and_nothing_is_logged() {
    let (log, line) = (Log::start(), line!());
    let function = wrap(FAILS);
    let future = async { FAILS() }.wrap_error();
    let stream = stream::iter([FAILS()]).wrap_errors();

    assert_eq!(
        place(&function.unwrap_err()),
        ("function", line + 1, Phase::Call)
    );
    assert_eq!(
        place(&block_on(future).unwrap_err()),
        ("future", line + 2, Phase::Call)
    );
    let item = block_on_stream(stream).next().unwrap();
    assert_eq!(
        place(&item.unwrap_err()),
        ("stream", line + 3, Phase::Stream)
    );
    assert!(log.events().is_empty());
}

#[test]
fn the_callback_runs_once_for_an_error_or_a_panic_and_never_for_success() {
    for (step, panicked) in [(SUCCEEDS, None), (FAILS, Some(false)), (PANICS, Some(true))] {
        let mut seen = Vec::new();
        let results = [
            wrap_with(step, |e| seen.push(e.id())),
            block_on(async { step() }.wrap_error_with(|e| seen.push(e.id()))),
        ];
        let errors = results.map(Result::err);
        assert_eq!(
            errors.each_ref().map(|e| e.as_ref().map(Error::is_panic)),
            [panicked; 2]
        );
        assert_eq!(
            seen,
            errors.iter().flatten().map(Error::id).collect::<Vec<_>>()
        );
    }
}

#[test]
fn a_stream_goes_on_after_an_error_and_ends_after_a_panic() {
    let mut seen = Vec::new();
    let steps = stream::iter([SUCCEEDS, FAILS, SUCCEEDS, PANICS, SUCCEEDS]).map(|step| step());
    let mut stream = steps.wrap_errors_with(|e| seen.push(e.is_panic()));
    assert_eq!(stream.size_hint(), (1, Some(6)));

    let items: Vec<_> = block_on_stream(&mut stream).map(Result::ok).collect();
    assert_eq!(items, [Some(1), None, Some(1), None]);
    assert!(stream.is_terminated() && block_on(stream.next()).is_none());
    assert_eq!(seen, [false, true]);
}

#[test]
fn a_callback_that_panics_is_contained() {
    let log = Log::start();
    assert_eq!(
        wrap_with(FAILS, |_| blow_up()).unwrap_err().find(),
        Some(&DbError)
    );
    assert_eq!(log.contained(), ["the callback"]);
}

#[test]
fn nested_futures_add_a_few_words_each() {
    let big = async {
        let buffer = [0_u8; 4096];
        std::future::ready(()).await;
        Ok::<_, DbError>(buffer.len())
    };
    let bare = size_of_val(&big);
    let nested = big
        .wrap_error()
        .wrap_error()
        .wrap_error()
        .wrap_error()
        .wrap_error();
    assert!(
        bare >= 4096 && size_of_val(&nested) <= bare + 5 * 32,
        "{}",
        size_of_val(&nested)
    );
}
