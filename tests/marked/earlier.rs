//! How earlier failures show, how many are kept, and what they do to a fingerprint.

use std::time::Duration;

use axum::extract::Path;
use axum::response::{IntoResponse, Response};
use fixtures::log::Log;
use futures::TryFutureExt;
use http::StatusCode;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::{Error, WrapErrorLayer, note_cause, wrap_error};

use crate::{Foreign, app, ask, earlier, event, fail, load, read, save};

#[tokio::test]
#[rustfmt::skip]
async fn they_follow_the_causes_of_any_kind_of_failure() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<Response, Foreign> {
        let stored = load("full").await;
        tokio::task::yield_now().await;
        match case {
            0 => stored.map(IntoResponse::into_response),
            1 => Ok(stored.into_response()),
            2 => Ok(Error::new("no cart").into_response()),
            3 => Ok((StatusCode::BAD_GATEWAY, "draining").into_response()),
            4 => [1].into_iter().map(|_| stored.as_ref()).find_map(Result::ok).map(|()| ().into_response()).ok_or(Foreign::NotFound),
            5 => tokio::select! { Ok(()) = load("full") => unreachable!(), result = load("full").map_err(|_| Foreign::NotFound) => result.map(|()| ().into_response()) },
            _ => fixtures::blow_up(),
        }
    }
    for case in 0..7 {
        let event = event(handler, case).await;
        assert!(!read(&event).0.contains("full"), "{event}");
        assert_eq!(earlier(&event), ["load: internal error: full"], "case {case}");
    }
}

#[tokio::test]
async fn they_are_in_each_text_without_their_secrets_and_are_no_source() {
    let job = service_fn(async |()| {
        _ = save("no answer from redis://:pw@cache for ann");
        fail("stale version")
    });
    let (log, layer) = (
        Log::start(),
        WrapErrorLayer::new().redact(|text| text.replace("ann", "***")),
    );
    let error = layer.layer(job).oneshot(()).await.unwrap_err();
    let event = log.single();
    assert_eq!(
        earlier(&event),
        ["save: internal error: no answer from redis://:***@cache for ***"]
    );
    for text in [format!("{error:#}"), error.redacted().to_string()] {
        assert_eq!(event["message"], text);
    }
    assert!(
        anyhow::Error::new(error)
            .chain()
            .all(|link| !link.to_string().contains("cache"))
    );
}

#[tokio::test]
async fn the_latest_eight_distinct_ones_are_kept_and_none_that_the_causes_say() {
    #[wrap_error(note = true)]
    async fn handler() -> Result<StatusCode, Foreign> {
        for n in (0..50).chain([45, 45]) {
            _ = save(&format!("row {n}"));
        }
        Ok(StatusCode::BAD_GATEWAY)
    }
    let rows = [42, 43, 44, 46, 47, 48, 49, 45].map(|n| format!("save: internal error: row {n}"));
    assert_eq!(earlier(&event(handler, 0).await), rows);

    let twice = async || {
        note_cause!("full");
        Error::new("full")
    };
    assert_eq!(event(twice, 0).await["message"], "GET /{case} failed: full");
}

#[tokio::test]
async fn long_ones_leave_the_message_within_its_limit() {
    #[wrap_error(note = true)]
    async fn handler() -> Result<(), Foreign> {
        let long = |n| format!("{}: reason {n}", format!("row {n} ").repeat(900));
        (0..9).for_each(|n| _ = save(&long(n)));
        let steps = (10..20).fold(anyhow::anyhow!("full"), |error, n| error.context(long(n)));
        Err(steps).map_err(|_| Foreign::Internal)
    }
    let event = event(handler, 0).await;
    assert!(event["message"].as_str().unwrap().len() <= 16 * 1024);
    assert!(
        read(&event).0.ends_with(": full") && earlier(&event).last().unwrap().ends_with("reason 8")
    );
}

#[tokio::test]
async fn the_latest_ones_line_and_never_its_text_counts_for_the_second_half() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let stored = match case {
            0 => load("full").await,
            1 => load("down").await,
            _ => save("full"),
        };
        stored.or(Err(Foreign::Internal))
    }
    let mut prints = Vec::new();
    for case in 0..3 {
        prints.push(
            event(handler, case).await["error.fingerprint"]
                .as_str()
                .unwrap()
                .to_owned(),
        );
    }
    assert!(prints[0] == prints[1] && prints[0] != prints[2] && prints[0][..8] == prints[2][..8]);
}

#[tokio::test]
async fn a_request_that_is_dropped_has_them() {
    let hangs = async || {
        _ = save("full");
        std::future::pending::<()>().await;
    };
    let (log, router) = (Log::start(), app(hangs).layer(WrapErrorLayer::new().http()));
    let call = router.oneshot(http::Request::get("/0").body(String::new()).unwrap());
    tokio::time::timeout(Duration::from_millis(1), call)
        .await
        .unwrap_err();
    assert_eq!(earlier(&log.single()), ["save: internal error: full"]);
}

#[tokio::test]
async fn a_kept_error_is_one_and_makes_no_event_of_a_4xx() {
    #[wrap_error(keep = true)]
    fn kept() -> std::io::Result<()> {
        fail("full")?; // <kept>
        Ok(())
    }
    let handler =
        async |Path(status): Path<u16>| kept().map_err(|_| StatusCode::from_u16(status).unwrap());
    assert_eq!(earlier(&event(handler, 500).await), ["kept: full"]);
    assert!(ask(app(handler), "/404").await.1.is_empty());
}

#[tokio::test]
async fn so_is_an_own_error_under_the_plain_attribute_and_its_answer_stays() {
    #[derive(Debug, thiserror::Error)]
    enum App {
        #[error("refused with {0}")]
        Refused(StatusCode),
        #[error(transparent)]
        Wrapped(#[from] Error),
    }
    impl IntoResponse for App {
        fn into_response(self) -> Response {
            match self {
                Self::Refused(status) => status.into_response(),
                Self::Wrapped(error) => error.into_response(),
            }
        }
    }
    #[wrap_error]
    async fn order(Path(status): Path<String>) -> Result<(), App> {
        Err(App::Refused(status.parse()?)) // <order>
    }
    assert_eq!(ask(app(order), "/404").await.0.status, 404);
    assert_eq!(
        earlier(&event(order, 502).await),
        ["order: refused with 502 Bad Gateway"]
    );
}
