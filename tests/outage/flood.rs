use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use allocation_counter::measure;
use fixtures::DbError;
use fixtures::faulty::Faulty;
use fixtures::process::{alone, flood_size};
use http::Request;
use tower::Layer;
use wrap_error::{WrapErrorLayer, throttled};

use crate::{ERROR_EVENTS, Metrics, call, failing, series};

const DAY: Duration = Duration::from_secs(24 * 3600);

static PAGES: AtomicU64 = AtomicU64::new(0);

fn throttling() -> WrapErrorLayer {
    let page = throttled(1, DAY, |_, _| _ = PAGES.fetch_add(1, Ordering::Relaxed));
    WrapErrorLayer::with_callback(page).throttle_logs(10, DAY)
}

fn events_and_pages() -> [u64; 2] {
    [&ERROR_EVENTS, &PAGES].map(|count| count.load(Ordering::Relaxed))
}

#[test]
fn a_flood_is_ten_events_and_one_page_and_hide_no_other_fault() {
    alone(false, || {
        let (metrics, layer) = (Metrics::install(), throttling().name("shop"));
        let half_of_the_flood = || {
            let work =
                || (0..flood_size() / 8).for_each(|_| call(layer.layer(Faulty::FutureError), ()));
            std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(work))));
        };
        half_of_the_flood();
        assert_eq!(events_and_pages(), [10, 1]);
        call(layer.layer(Faulty::FuturePanic), ());
        assert_eq!(events_and_pages(), [11, 2]);
        half_of_the_flood();
        assert_eq!(events_and_pages(), [11, 2]);
        let expected = [
            series("shop", "_OTHER", "server", flood_size()),
            series("shop", "panic", "server", 1),
        ];
        assert_eq!(metrics.failures(), expected);
    });
}

/// Checks that the failures after the first 100,000 keep, and ever need, next to nothing.
fn assert_flat(fail: impl Fn(u64)) {
    (0..100_000).for_each(&fail);
    let rest = measure(|| (100_000..flood_size()).for_each(&fail));
    assert!(
        rest.bytes_current <= 0 && rest.bytes_max < 32 * 1024,
        "{rest:?}"
    );
}

#[test]
fn memory_is_flat_although_each_text_path_and_http_method_differs() {
    alone(false, || {
        let (metrics, layer) = (Metrics::install(), throttling().http());
        let service = layer.layer(failing(|request| format!("no row for {}", request.uri())));
        assert_flat(|n| {
            let request = Request::builder()
                .method(&*format!("M{n}"))
                .uri(format!("/{n}"));
            call(service.clone(), request.body(()).unwrap());
        });
        assert_eq!(events_and_pages(), [10, 1]);
        assert_eq!(
            metrics.failures(),
            [series("_OTHER", "500", "server", flood_size())]
        );
    });
}

#[test]
fn memory_is_flat_and_no_fault_is_silenced_although_each_grpc_method_differs() {
    alone(false, || {
        let (metrics, layer) = (Metrics::install(), throttling().grpc());
        let service = layer.layer(failing(|_| DbError));
        assert_flat(|n| {
            call(
                service.clone(),
                Request::post(format!("/a.B/M{n}")).body(()).unwrap(),
            )
        });
        assert_eq!(events_and_pages(), [flood_size(); 2]);
        assert_eq!(metrics.failures().len(), 1024 + 1);
    });
}
