//! What success and failure allocate.

use std::future::{Ready, ready};
use std::hint::black_box;

use allocation_counter::measure;
use fixtures::DbError;
use fixtures::log::Log;
use fixtures::process::alone;
use futures::{FutureExt, StreamExt, stream};
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::{Error, WrapErrorLayer, WrapFuture, WrapStream, wrap_with};

fn allocations(run: impl FnOnce()) -> u64 {
    measure(run).count_total
}

fn succeed(n: u8) -> Ready<Result<u8, DbError>> {
    ready(Ok(black_box(n)))
}

#[test]
fn making_cloning_and_calling_a_service_allocates_and_logs_nothing() {
    let (log, captured) = (Log::start(), String::from("captured"));
    let layer = WrapErrorLayer::with_callback(move |_| panic!("{captured}"))
        .name(String::from("owned"))
        .context(|n: &u8| *n)
        .report_cancelled(true);
    let count = allocations(|| {
        let service = black_box(layer.layer(service_fn(succeed)));
        assert_eq!(
            service.clone().oneshot(1).now_or_never().unwrap().unwrap(),
            1
        );
    });
    assert_eq!((count, log.text()), (0, String::new()));
}

#[test]
fn success_allocates_nothing_in_the_wrappers_for_plain_code() {
    let count = allocations(|| {
        wrap_with(|| succeed(1).into_inner(), |_| ()).unwrap();
        succeed(1)
            .wrap_error_with(|_| ())
            .now_or_never()
            .unwrap()
            .unwrap();
        let mut stream = stream::once(succeed(1)).wrap_errors_with(|_| ());
        stream.next().now_or_never().unwrap().unwrap().unwrap();
    });
    assert_eq!(count, 0);
}

#[cfg(feature = "macros")]
#[test]
fn success_allocates_nothing_under_the_attribute() {
    #[wrap_error::wrap_error(|_| (), context = n)]
    fn now(n: u8) -> wrap_error::Result<u8> {
        Ok(succeed(n).into_inner()?)
    }
    #[wrap_error::wrap_error(|_| (), context = n)]
    async fn later(n: u8) -> wrap_error::Result<u8> {
        Ok(succeed(n).await? + now(n)?)
    }
    assert_eq!(
        allocations(|| assert_eq!(later(1).now_or_never().unwrap().unwrap(), 2)),
        0
    );
}

#[test]
fn a_failure_allocates_its_cause_and_one_record() {
    alone(false, || {
        let fail = service_fn(|()| ready("x".parse::<u8>()));
        let service = WrapErrorLayer::with_callback(|_| ()).layer(fail);
        let call = || {
            drop::<Error>(
                service
                    .clone()
                    .oneshot(())
                    .now_or_never()
                    .unwrap()
                    .unwrap_err(),
            )
        };
        call();
        assert_eq!(allocations(call), 2);
    });
}

#[cfg(feature = "http")]
#[test]
fn the_http_mode_allocates_once_for_success() {
    let echo = service_fn(|_: http::Request<()>| {
        ready(Ok::<_, DbError>(http::Response::new(String::new())))
    });
    let layer = WrapErrorLayer::with_callback(|_| ())
        .http()
        .classify(|_| None);
    let request = http::Request::get(http::Uri::from_static("/orders?page=2"))
        .body(())
        .unwrap();
    let count = allocations(|| {
        let response = layer.layer(echo).clone().oneshot(request).now_or_never();
        assert_eq!(response.unwrap().unwrap().status(), 200);
    });
    assert_eq!(count, 1);
}
