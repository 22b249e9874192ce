//! `keep = true` on functions whose error type knows nothing of ours.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use fixtures::MARKER;
use fixtures::log::Log;
use fixtures::process::alone;
use http::StatusCode;
use wrap_error::testing::Recorder;
use wrap_error::{Frame, Panic, note_cause, wrap_error};

use crate::{AppError, disk, failure, lines};

#[tokio::test]
async fn each_function_that_the_error_leaves_is_a_frame_and_one_question_mark_is_one() {
    const LINE: u32 = line!() + 3;
    #[wrap_error(keep = true, name = "read")]
    fn read() -> std::io::Result<()> {
        disk("full")?;
        Ok(())
    }
    #[wrap_error(keep = true, name = "load")]
    async fn load() -> Result<(), AppError> {
        tokio::task::yield_now().await;
        Ok(read()?)
    }
    let error = failure(load).await;
    assert_eq!(lines(&error), [LINE, LINE + 6]);
    let names: Vec<_> = error.frames().map(Frame::operation).take(2).collect();
    assert_eq!(names, ["read", "load"]);
}

#[tokio::test]
async fn an_error_that_only_prints_gets_its_line_if_it_is_the_noted_one() {
    type Answer = (StatusCode, &'static str);
    const LINE: u32 = line!() + 3;
    #[wrap_error(keep = true)]
    fn find(text: &'static str) -> Result<(), Answer> {
        None.ok_or((StatusCode::NOT_FOUND, text))?
    }
    for (text, has_line) in [("no order", true), ("no cart", false)] {
        let error = failure(async move || {
            let answer = (find("no order").unwrap_err().0, text);
            note_cause!(answer);
            answer
        });
        assert_eq!(lines(&error.await).contains(&LINE), has_line);
    }
}

#[tokio::test]
async fn a_note_keeps_no_context_alive() {
    #[wrap_error(keep = true, context = Arc::clone(held))]
    fn load(held: &Arc<()>) -> Result<(), AppError> {
        Ok(disk("full")?)
    }
    let error = failure(async || {
        let held = Arc::new(());
        let result = load(&held);
        assert_eq!(Arc::strong_count(&held), 1);
        result
    });
    assert!(!error.await.is_panic());
}

#[test]
fn a_panic_is_called_back_and_goes_on_with_its_payload() {
    #[wrap_error(seen.callback(), keep = true)]
    fn generic<E: 'static>(seen: &Recorder, result: Result<(), E>) -> Result<(), E> {
        result?;
        std::panic::resume_unwind(Box::new(7_u8))
    }
    let seen = Recorder::new();
    let payload = catch_unwind(AssertUnwindSafe(|| generic::<()>(&seen, Ok(())))).unwrap_err();
    assert!(payload.downcast_ref() == Some(&7_u8) && seen.single().is_panic());
    assert_eq!(generic(&seen, Err(MARKER)), Err(MARKER));
    assert_eq!(seen.errors().len(), 2);
}

#[test]
fn the_layer_gives_that_panic_the_same_id_and_place() {
    const LINE: u32 = line!() + 4;
    #[wrap_error(seen.callback(), keep = true, name = "total")]
    async fn total(seen: &Recorder) -> Result<(), StatusCode> {
        tokio::task::yield_now().await;
        panic!("no lines")
    }
    alone(false, || {
        wrap_error::install_panic_hook();
        let (log, seen) = (Log::start(), Recorder::new());
        let inner = seen.clone();
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap();
        let error = runtime.block_on(failure(async move || total(&inner).await));
        assert!(error.id() == seen.single().id() && error.was_reported());
        assert_eq!(error.frames().next().unwrap().operation(), "total");
        assert_eq!(
            error.find::<Panic>().unwrap().location().unwrap().line(),
            LINE
        );
        assert_eq!(log.single()["code.line.number"], LINE);
    });
}
