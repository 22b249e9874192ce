//! The table in `docs/neighbours.md`: the failures that each peer's hook hears of.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::error_handling::HandleErrorLayer;
use fixtures::faulty::Faulty::{self, *};
use http::{Request, Response};
use http_body_util::BodyExt;
use tower::{Layer, Service, ServiceExt};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::TraceLayer;
use wrap_error::WrapErrorLayer;

type Hook = Arc<dyn Fn() + Send + Sync>;

fn heard_by<S, B: BodyExt>(wrap: impl Fn(Faulty, Hook) -> S) -> Vec<Faulty>
where
    S: Service<Request<String>, Response = Response<B>>,
{
    let is_heard = |point: &Faulty| {
        let heard = Arc::new(AtomicBool::new(false));
        let flag = heard.clone();
        let service = wrap(*point, Arc::new(move || flag.store(true, Ordering::SeqCst)));
        let call = async {
            service
                .oneshot(Request::default())
                .await
                .ok()?
                .collect()
                .await
                .ok()
        };
        drop(catch_unwind(AssertUnwindSafe(|| {
            futures::executor::block_on(call)
        })));
        heard.load(Ordering::SeqCst)
    };
    Faulty::FAILURES.into_iter().filter(is_heard).collect()
}

#[test]
fn each_peer_hears_of_two_failures_in_eight_and_we_of_all() {
    let map_err =
        heard_by(|inner, hook| ServiceExt::<Request<String>>::map_err(inner, move |_| hook()));
    assert_eq!(map_err, [ReadyError, FutureError]);

    let handle_error = heard_by(|inner, hook| {
        HandleErrorLayer::<_, ()>::new(move |_: tower::BoxError| async move { hook() }).layer(inner)
    });
    assert_eq!(handle_error, [ReadyError, FutureError]);

    let catch_panic = heard_by(|inner, hook| {
        let answer = move |_| {
            hook();
            Response::new(String::new())
        };
        CatchPanicLayer::custom(answer).layer(inner)
    });
    assert_eq!(catch_panic, [CallPanic, FuturePanic]);

    let trace = heard_by(|inner, hook| {
        TraceLayer::new_for_http()
            .on_failure(move |_, _, _: &_| hook())
            .layer(inner)
    });
    assert_eq!(trace, [FutureError, Status500]);

    let ours = heard_by(|inner, hook| {
        WrapErrorLayer::with_callback(move |_| hook())
            .http()
            .layer(inner)
    });
    assert_eq!(ours, Faulty::FAILURES);
}

/// To the service's caller both failures are responses, so no peer's hook is given an error.
#[test]
fn only_we_have_the_cause_of_an_own_response_and_of_a_streams_status() {
    use axum::response::IntoResponse;
    use fixtures::DbError;
    use fixtures::rpc::{Echo, ProbeServer};
    use wrap_error::Error;

    let (causes, heard) = std::sync::mpsc::channel();
    let layer =
        WrapErrorLayer::with_callback(move |e| causes.send(e.find::<DbError>().is_some()).unwrap());
    let own = tower::service_fn(async |_: Request<String>| {
        Ok::<_, DbError>(
            (http::StatusCode::BAD_GATEWAY, Error::new(DbError), "mine").into_response(),
        )
    });
    let stream = ProbeServer::new(Echo::failing_with(|| Error::new(DbError).into()));
    let download = || {
        Request::post("/probe.Probe/Download")
            .body(String::from("\0\0\0\0\x06\x0a\x04fail"))
            .unwrap()
    };

    futures::executor::block_on(async {
        assert!(
            own.oneshot(Request::default())
                .await
                .unwrap()
                .collect()
                .await
                .is_ok()
        );
        assert!(
            stream
                .clone()
                .oneshot(download())
                .await
                .unwrap()
                .collect()
                .await
                .is_ok()
        );
        layer
            .clone()
            .http()
            .layer(own)
            .oneshot(Request::default())
            .await
            .unwrap();
        layer
            .grpc()
            .layer(stream)
            .oneshot(download())
            .await
            .unwrap()
            .collect()
            .await
            .unwrap();
    });
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), [true, true]);
}

/// snafu keeps the line in a field of the error. We keep it with the request.
#[test]
fn snafu_and_we_know_the_line_of_a_question_mark_and_only_its_error_grows() {
    use fixtures::DbError;

    #[derive(Debug, snafu::Snafu)]
    #[snafu(context(false))]
    struct Theirs {
        source: DbError,
        #[snafu(implicit)]
        location: snafu::Location,
    }
    #[wrap_error::track_from]
    #[derive(Debug, thiserror::Error)]
    #[error(transparent)]
    struct Ours(#[from] DbError);

    const LINE: u32 = line!() + 2;
    fn load<E: From<DbError>>() -> Result<(), E> {
        Err(DbError)?
    }
    assert_eq!(load::<Theirs>().unwrap_err().location.line(), LINE);
    let service = WrapErrorLayer::new().layer(tower::service_fn(async |()| load::<Ours>()));
    let error = futures::executor::block_on(service.oneshot(())).unwrap_err();
    assert_eq!(error.frames().next().unwrap().location().line(), LINE);
    assert!(
        size_of::<Theirs>() > size_of::<DbError>() && size_of::<Ours>() == size_of::<DbError>()
    );
}
