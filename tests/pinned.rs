//! The first halves of some fingerprints, which people group by across deploys.
//!
//! Private names are hashed into some of them, so a rename can fail these tests. `.ci/oldest` runs
//! them too, on the oldest Rust and from another folder.

use std::io;

use wrap_error::{Error, Result, wrap};

#[derive(Debug, thiserror::Error)]
enum Shop {
    #[error("storage")]
    Storage(#[source] io::Error),
    #[error("no order {0}")]
    Missing(u64),
}

/// It prints as sqlx's does.
#[derive(Debug, thiserror::Error)]
#[error("code {code}")]
struct SqliteError {
    code: i32,
}

fn first_half(error: &Error) -> String {
    error.fingerprint().to_string()[..8].to_owned()
}

#[test]
fn the_first_half_is_the_same_on_every_machine_and_compiler() {
    let errors = [
        Error::new("a text"),
        Error::new("x".parse::<u8>().unwrap_err()),
        Error::new(io::Error::from(io::ErrorKind::NotFound)),
        Error::new(Shop::Storage(io::ErrorKind::StorageFull.into())),
        Error::new(Shop::Missing(7)),
        Error::new(SqliteError { code: 2067 }),
        wrap(|| -> Result<()> { std::panic::resume_unwind(Box::new("no lines")) }).unwrap_err(),
    ];
    assert_eq!(
        errors.each_ref().map(first_half),
        [
            "a1fd439c", "93c11362", "63b34337", "2b9d5983", "7bdc68f8", "840e49d8", "f93eb4fb"
        ]
    );
}

#[cfg(all(feature = "http", feature = "macros", feature = "testing"))]
mod in_a_request {
    use std::future::{Future, Ready, pending, ready};
    use std::pin::pin;
    use std::task::{Context, Waker};

    use http::{Request, Response};
    use tower::{Layer, Service, service_fn};
    use wrap_error::testing::Recorder;
    use wrap_error::{WrapErrorLayer, note_cause, track_from, wrap_error};

    use super::{Shop, first_half, io};

    type Answer = Result<Response<String>, io::Error>;

    fn answer(status: u16) -> Ready<Answer> {
        let response = Response::builder().status(status).body(String::new());
        ready(Ok(response.unwrap()))
    }

    /// Polls one call once, and drops it.
    fn call(mut service: impl Service<Request<()>>) {
        let request = Request::post("/shop.Orders/Get").header("content-type", "application/grpc");
        let future = pin!(service.call(request.body(()).unwrap()));
        _ = future.poll(&mut Context::from_waker(Waker::noop()));
    }

    fn over_http<F: Future<Output = Answer>>(handler: impl Fn() -> F) -> String {
        let recorder = Recorder::new();
        let layer = WrapErrorLayer::with_callback(recorder.callback()).report_cancelled(true);
        call(layer.http().layer(service_fn(|_| handler())));
        first_half(&recorder.single())
    }

    fn noting(error: impl std::error::Error) -> Ready<Answer> {
        note_cause!(error);
        answer(500)
    }

    #[track_from]
    #[derive(Debug, thiserror::Error)]
    #[error(transparent)]
    struct Derived(#[from] Shop);

    #[derive(Debug, thiserror::Error)]
    #[error("sorry")]
    struct Written;

    #[track_from]
    impl From<Shop> for Written {
        fn from(_: Shop) -> Self {
            Self
        }
    }

    #[cfg(feature = "tonic")]
    #[track_from]
    impl From<Shop> for tonic::Status {
        fn from(_: Shop) -> Self {
            Self::unavailable("try again")
        }
    }

    #[wrap_error(keep = true)]
    fn kept() -> Result<(), Written> {
        Err(Shop::Missing(7))?
    }

    #[test]
    fn an_own_answer_a_cancellation_a_note_and_a_tracked_error() {
        let halves = [
            over_http(|| answer(500)),
            over_http(pending),
            over_http(|| noting(Shop::Missing(7))),
            over_http(|| noting(Derived::from(Shop::Missing(7)))),
            over_http(|| noting(Written::from(Shop::Missing(7)))),
            over_http(|| noting(kept().unwrap_err())),
        ];
        assert_eq!(
            halves,
            [
                "24b4b995", "c9c19ff4", "6ea9e790", "0cccdc7d", "2daf81f1", "ac73b86e"
            ]
        );
    }

    #[cfg(feature = "tonic")]
    #[test]
    fn a_status_of_a_handler_of_tonic_and_of_a_tracked_conversion() {
        use tonic::Status;

        let statuses: [fn() -> Status; 4] = [
            || Status::not_found("no order"),
            || Status::internal("Missing request message."),
            || Status::cancelled("Timeout expired"),
            || Status::from(Shop::Missing(7)),
        ];
        let halves = statuses.map(|status| {
            let recorder = Recorder::new();
            let layer = WrapErrorLayer::with_callback(recorder.callback()).grpc();
            let handler = |_| ready(Answer::Ok(status().into_http()));
            call(layer.layer(service_fn(handler)));
            first_half(&recorder.single())
        });
        assert_eq!(halves, ["13bdacc0", "687d2bb1", "d9d115aa", "ae4f6ed6"]);
    }
}
