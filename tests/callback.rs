//! Unit tests of a callback, written as you would write yours. No server is needed.

#![cfg(feature = "testing")]

use std::io;

use tower::{Layer, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{Error, Result, WrapErrorLayer, wrap_with};

/// The code under test: a callback that pages somebody, but only for panics and full disks.
fn page_if_urgent(page: impl Fn(&Error)) -> impl Fn(&Error) {
    move |error| {
        let kind = error.find().map(io::Error::kind);
        if error.is_panic() || kind == Some(io::ErrorKind::StorageFull) {
            page(error);
        }
    }
}

#[test]
fn a_full_disk_pages_and_a_missing_file_does_not() {
    let pager = Recorder::new();
    let callback = page_if_urgent(pager.callback());

    callback(&Error::new(io::Error::from(io::ErrorKind::NotFound)));
    assert!(pager.errors().is_empty());

    let full = Error::new(io::Error::from(io::ErrorKind::StorageFull));
    callback(&full);
    assert_eq!(pager.single().id(), full.id());
}

#[test]
fn a_panic_pages() {
    let pager = Recorder::new();
    let _ = wrap_with(
        || -> Result<()> { panic!("oops") },
        page_if_urgent(pager.callback()),
    );
    assert!(pager.single().is_panic());
}

#[tokio::test]
async fn failures_in_other_tasks_page_with_their_order() {
    let pager = Recorder::new();
    let service = WrapErrorLayer::with_callback(page_if_urgent(pager.callback()))
        .context(|order: &u64| *order)
        .layer(service_fn(async |_: u64| {
            Err::<(), _>(io::Error::from(io::ErrorKind::StorageFull))
        }));

    for order in [7, 8] {
        tokio::spawn(service.clone().oneshot(order));
    }

    let pages = pager.wait_for(2).await;
    let orders: Vec<_> = pages.iter().map(Error::context::<u64>).collect();
    assert_eq!(orders, [Some(&7), Some(&8)]);
}

#[cfg(feature = "http")]
#[test]
fn a_404_does_not_page() {
    let pager = Recorder::new();
    let page = pager.callback();
    let callback = |error: &Error| {
        if !error.is_client_fault() {
            page(error);
        }
    };
    callback(&http::StatusCode::NOT_FOUND.into());
    callback(&Error::new("the database is down"));
    assert!(format!("{:#}", pager.single()).ends_with("down"));
}

#[test]
fn a_callback_that_reports_its_own_failure_is_not_called_for_that() {
    use std::sync::{Arc, OnceLock};

    let (log, calls) = (fixtures::log::Log::start(), Recorder::new());
    let reporter = Arc::new(OnceLock::<wrap_error::Reporter>::new());
    let (own, record) = (reporter.clone(), calls.callback());
    let layer = WrapErrorLayer::with_callback(move |error| {
        record(error);
        own.get().unwrap().report("the pager is down");
    });
    let reporter = reporter.get_or_init(|| layer.name("pager").reporter());
    for round in 1..3 {
        reporter.report("the database is down");
        assert_eq!(
            (calls.errors().len(), log.events().len()),
            (round, 2 * round)
        );
    }
}
