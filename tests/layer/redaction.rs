//! What never reaches a subscriber.

use fixtures::faulty::Faulty;
use fixtures::log::{Log, as_text};
use fixtures::{DbError, MARKER, OnDrop, blow_up};
use futures::FutureExt;
use tower::{Layer, service_fn};
use wrap_error::{Error, WrapErrorLayer};

use crate::{failure, recorded};

#[test]
fn a_url_loses_its_password_and_its_querys_values_and_nothing_else() {
    let changed = [
        (
            "for url (https://app:pw@maps.test/v1?key=k&z=9).",
            "for url (https://app:***@maps.test/v1?key=***&z=***).",
        ),
        ("redis://:pw@cache:6379/0", "redis://:***@cache:6379/0"),
        (
            "postgres://app:p@s/s#w?rd@db/shop",
            "postgres://app:***@db/shop",
        ),
        (
            "postgres://app:p/w@db/shop?to=a@b",
            "postgres://app:***@db/shop?to=***",
        ),
        (
            "amqp://me@shop.test:pw@[::1]:5672",
            "amqp://me@shop.test:***@[::1]:5672",
        ),
        (
            r#"{"url":"http://h/?token","next":"http://h/#id_token=t"}"#,
            r#"{"url":"http://h/?***","next":"http://h/#id_token=***"}"#,
        ),
        ("a://u:1@h/x,b://u:2@i/y", "a://u:***@h/x,b://u:***@i/y"),
        (
            "GET /login?next=http://u:pw@h/?k=v failed",
            "GET /login?next=*** failed",
        ),
        (
            "é https://h/é?q=é\nhttps://h?q=1",
            r"é https://h/é?q=***\nhttps://h?q=***",
        ),
    ];
    let same = [
        "https://h:8443/@me/x#top",
        "http://[::1]:80/a@b",
        "ssh://git@h:22/r",
        "is a/b ok? x=1 me@h",
        "https://h/?",
        "://",
    ];
    for (text, expected) in changed.into_iter().chain(same.map(|text| (text, text))) {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        layer.reporter().report(text);
        assert_eq!(
            log.single()["exception.message"],
            format!("operation failed: {expected}")
        );
        assert_eq!(
            std::error::Error::source(&recorder.single())
                .unwrap()
                .to_string(),
            text
        );
    }
}

#[test]
fn no_part_of_an_event_has_a_urls_secret() {
    const URL: &str = "https://app:hunter2@maps.test/?key=hunter2";
    let named = || {
        WrapErrorLayer::new()
            .name(URL)
            .log_level(|_| None)
            .reporter()
    };
    let causes: [&dyn Fn() -> Error; 4] = [
        &|| Error::new(anyhow::anyhow!(URL).context("fetching")),
        &|| Error::new(anyhow::anyhow!(named().report("x")).context("fetching")),
        &|| {
            (0..40).fold(Error::new(URL), |e, n| {
                Error::new(anyhow::anyhow!(e).context(n))
            })
        },
        &|| Error::new(format!("{} {URL}", "x".repeat(4096 - 18))),
    ];
    for cause in causes {
        let layer = WrapErrorLayer::with_callback(|_| std::panic::resume_unwind(Box::new(URL)));
        let text = as_text(|| drop(layer.reporter().report(cause())));
        assert!(
            text.contains("maps.test") && !text.contains("hunt"),
            "{text}"
        );
    }
}

fn redacting() -> (WrapErrorLayer, wrap_error::testing::Recorder) {
    let (layer, recorder) = recorded();
    (layer.redact(|text| text.replace(MARKER, "***")), recorder)
}

#[test]
fn the_hook_sees_every_text_before_it_is_escaped_or_cut_and_the_callback_none_of_its_work() {
    for cause in [
        DbError.to_string(),
        format!("{}{MARKER}", "x".repeat(4092)),
        MARKER.repeat(9000),
    ] {
        let (layer, recorder) = redacting();
        let error = anyhow::anyhow!(cause.clone()).context(MARKER);
        let text = as_text(|| drop(layer.name(MARKER).reporter().report(error)));
        assert!(
            text.contains("error.sources=[***") && !text.contains("hun"),
            "{text}"
        );
        assert!(format!("{:#}", recorder.single()).contains(&cause[..20]));
    }
    let layer = WrapErrorLayer::new().redact(|text| text.replace("two\nlines", "***"));
    assert!(!as_text(|| drop(layer.reporter().report("two\nlines"))).contains("two"));
}

#[test]
fn the_hook_sees_the_panics_that_the_layer_contains() {
    let log = Log::start();
    let layer = WrapErrorLayer::with_callback(|_| blow_up())
        .context(|(): &()| blow_up::<u8>())
        .log_level(|_| blow_up())
        .redact(|text| text.replace(MARKER, "***"));
    let service = service_fn(|()| {
        let guard = OnDrop(blow_up);
        std::future::poll_fn(move |_| {
            let _ = &guard;
            std::task::Poll::Ready(Err::<(), _>(DbError))
        })
    });
    failure(layer.layer(service)).now_or_never().unwrap();
    assert!(
        log.contained().len() == 4 && !log.text().contains(MARKER),
        "{}",
        log.text()
    );
}

#[tokio::test]
async fn a_text_that_the_hook_panics_at_is_withheld() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let layer = layer.redact(|text| {
        if text.contains(MARKER) {
            blow_up()
        } else {
            text.into()
        }
    });
    failure(layer.layer(Faulty::FutureError)).await;
    assert_eq!(log.contained(), ["the redact hook"]);
    assert_eq!(
        log.events()[1]["exception.message"],
        "service failed: (withheld)"
    );
    assert!(!log.text().contains(MARKER) && recorder.single().find::<DbError>().is_some());
}

#[cfg(feature = "http")]
#[tokio::test]
async fn the_hook_sees_the_requests_fields() {
    let log = Log::start();
    let request = http::Request::get(format!("/reset/{MARKER}")).header("x-request-id", MARKER);
    let service = redacting().0.http().layer(Faulty::FutureError);
    tower::ServiceExt::oneshot(service, request.body(()).unwrap())
        .await
        .unwrap();
    assert!(log.single()["url.path"] == "/reset/***" && !log.text().contains(MARKER));
}
