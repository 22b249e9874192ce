//! `install_panic_hook`. Each test reads the stderr of a process of its own.

#![cfg(feature = "axum")]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use fixtures::OnDrop;
use fixtures::log::Log;
use fixtures::process::{alone_with, is_child, printed_by_a_new_process};
use fixtures::web::{self, Connection};
use futures::FutureExt;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::WrapErrorLayer;

/// Installs the hook above one that prints `earlier: message`.
fn install() {
    std::panic::set_hook(Box::new(|info| {
        eprintln!(
            "earlier: {}",
            info.payload()
                .downcast_ref()
                .unwrap_or(&"an assertion failed")
        );
    }));
    wrap_error::install_panic_hook();
}

fn call(layer: WrapErrorLayer, handler: fn()) {
    let service = service_fn(async |()| {
        handler();
        Ok::<_, String>(())
    });
    drop(catch_unwind(AssertUnwindSafe(|| {
        layer.layer(service).oneshot(()).now_or_never()
    })));
}

/// Checks the lines of stderr, where one that was held back has only its message left.
#[track_caller]
fn assert_lines(stderr: Option<String>, expected: &[&str]) {
    let Some(stderr) = stderr else { return };
    let shorten = |line| match str::split_once(line, &format!("' panicked at {}:", file!())) {
        Some((_, rest)) => rest.split_once(": ").unwrap().1,
        None => line,
    };
    assert_eq!(stderr.lines().map(shorten).collect::<Vec<_>>(), expected);
}

#[test]
fn a_storm_of_panics_is_a_few_events_and_nothing_else() {
    const LINE: u32 = line!() + 2;
    async fn total() {
        panic!("no answer from postgres://app:pw@db")
    }
    let stderr = printed_by_a_new_process(|| {
        wrap_error::install_panic_hook();
        let log = Log::start();
        let layer = WrapErrorLayer::new().throttle_logs(3, Duration::MAX).http();
        let router = axum::Router::new().fallback(total).layer(layer);
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build();
        runtime.unwrap().block_on(async {
            let mut connection = Connection::open(web::serve(router).await, web::VERSIONS[0]).await;
            for _ in 0..10_000 {
                assert_eq!(connection.get("/").await.status, 500);
            }
        });
        let lines: Vec<_> = log
            .events()
            .iter()
            .map(|event| event["code.line.number"].clone())
            .collect();
        assert!(lines == [LINE; 3] && !log.text().contains(":pw@"));
        String::new()
    });
    assert_lines(stderr, &[]);
}

#[test]
fn a_panic_that_a_layer_logs_anywhere_is_withheld() {
    let stderr = printed_by_a_new_process(|| {
        install();
        wrap_error::install_panic_hook();
        let log = Log::start();
        call(WrapErrorLayer::new(), || panic!("plain"));
        call(
            WrapErrorLayer::with_callback(|_| panic!("in the callback")),
            || panic!("first"),
        );
        let in_call = service_fn(
            |_| -> std::future::Ready<Result<http::Response<String>, String>> { panic!("in call") },
        );
        let call = WrapErrorLayer::new()
            .http()
            .layer(in_call)
            .oneshot(http::Request::new(()));
        drop(call.now_or_never());
        let wrapped = service_fn(async |()| {
            wrap_error::wrap(|| -> wrap_error::Result<()> { panic!("wrapped") })
        });
        drop(
            WrapErrorLayer::new()
                .layer(wrapped)
                .oneshot(())
                .now_or_never(),
        );
        format!("{} events", log.events().len())
    });
    assert_lines(stderr, &["5 events"]);
}

#[test]
fn outside_a_layer_and_without_catch_panics_the_earlier_hook_gets_it() {
    let stderr = printed_by_a_new_process(|| {
        install();
        let _log = Log::start();
        drop(catch_unwind(|| panic!("outside")));
        drop(wrap_error::wrap(|| -> wrap_error::Result<()> {
            panic!("in a function")
        }));
        call(WrapErrorLayer::new(), || {
            drop(std::thread::spawn(|| panic!("spawned")).join())
        });
        call(WrapErrorLayer::new().catch_panics(false), || {
            panic!("not caught")
        });
        String::new()
    });
    assert_lines(
        stderr,
        &[
            "earlier: outside",
            "earlier: in a function",
            "earlier: spawned",
            "earlier: not caught",
        ],
    );
}

#[test]
fn one_that_the_handler_catches_is_printed_after_the_poll_without_its_secrets() {
    let stderr = printed_by_a_new_process(|| {
        install();
        let _log = Log::start();
        call(
            WrapErrorLayer::new().redact(|text| text.replace("ann", "***")),
            || {
                drop(catch_unwind(|| panic!("ann has\npassword=pw")));
                eprintln!("recovered");
            },
        );
        String::new()
    });
    assert_lines(stderr, &["recovered", r"*** has\npassword=***"]);
}

#[test]
fn one_in_a_thread_that_is_ending_still_passes_the_redact_hook() {
    fn fail() {
        let layer = WrapErrorLayer::new().redact(|text| text.replace("ann", "***"));
        call(layer, || panic!("ann is gone"));
    }
    thread_local! {
        static AT_THE_END: OnDrop<fn()> = const { OnDrop(fail) };
    }
    let stderr = printed_by_a_new_process(|| {
        install();
        let thread = std::thread::spawn(|| {
            // It is used before the crate's thread-locals, and so is dropped after them.
            AT_THE_END.with(|_| ());
            fail();
        });
        thread.join().unwrap();
        String::new()
    });
    assert_lines(stderr, &["*** is gone", "*** is gone"]);
}

#[test]
fn one_that_no_subscriber_takes_is_printed_also_under_a_throttle() {
    let stderr = printed_by_a_new_process(|| {
        install();
        let throttled = WrapErrorLayer::new().throttle_logs(1, Duration::MAX);
        for _ in 0..2 {
            call(throttled.clone(), || panic!("nobody listens"));
        }
        let _log = Log::start();
        call(WrapErrorLayer::new().log_level(|_| None), || {
            panic!("no event")
        });
        call(
            WrapErrorLayer::new().log_level(|_| Some(tracing::Level::DEBUG)),
            || panic!("filtered"),
        );
        String::new()
    });
    assert_lines(
        stderr,
        &["nobody listens", "nobody listens", "no event", "filtered"],
    );
}

#[test]
fn a_second_panic_flushes_the_first_and_is_passed_on() {
    let stderr = printed_by_a_new_process(|| {
        install();
        let _log = Log::start();
        call(WrapErrorLayer::new(), || {
            let _guard = OnDrop(|| drop(catch_unwind(|| panic!("second"))));
            panic!("first")
        });
        String::new()
    });
    assert_lines(stderr, &["first", "earlier: second"]);
}

#[test]
fn one_that_cannot_wait_for_an_event_is_printed_without_its_secrets() {
    let stderr = printed_by_a_new_process(|| {
        install();
        let _log = Log::start();
        let uncaught = || WrapErrorLayer::new().catch_panics(false);
        call(uncaught(), || panic!("password=pw"));
        call(uncaught(), || panic!("a\nforged line"));
        call(uncaught().redact(|text| text.replace("ann", "***")), || {
            panic!("ann")
        });
        call(WrapErrorLayer::new(), || {
            let _guard = OnDrop(|| drop(catch_unwind(|| panic!("second token=pw"))));
            panic!("first token=pw")
        });
        String::new()
    });
    let expected = [
        "password=***",
        r"a\nforged line",
        "(withheld)",
        "first token=***",
        "second token=***",
    ];
    assert_lines(stderr, &expected);
}

#[test]
fn an_event_has_the_backtrace_that_std_would_have_printed_unless_it_is_throttled() {
    fn connect_to_the_store() {
        panic!("no answer")
    }
    let test = || {
        wrap_error::install_panic_hook();
        let (log, _all_levels) = (Log::start(), fixtures::log::with_levels_down_to_trace());
        let layer = WrapErrorLayer::with_callback(|_| connect_to_the_store());
        let layer = layer.throttle_logs(1, Duration::MAX);
        (0..2).for_each(|_| call(layer.clone(), connect_to_the_store));
        let has_backtrace = |event: &serde_json::Value| {
            let frames = event["exception.stacktrace"].as_str().unwrap_or_default();
            frames.contains("connect_to_the_store at ") && !frames.contains("record_panic")
        };
        let is_wanted = std::env::var("RUST_BACKTRACE").unwrap() == "1";
        let found: Vec<_> = log.events().iter().map(has_backtrace).collect();
        // Each failure is followed by the event of the callback's panic.
        assert_eq!(found, [is_wanted, is_wanted, false, is_wanted]);
    };
    for [panics, errors] in [["1", "0"], ["0", "1"]] {
        let variables = [("RUST_BACKTRACE", panics), ("RUST_LIB_BACKTRACE", errors)];
        if std::env::var("RUST_BACKTRACE").as_deref() == Ok(panics) || !is_child() {
            alone_with(&variables, test);
        }
    }
}
