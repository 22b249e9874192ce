//! The compact event, which is the default.

use std::time::Duration;

use axum::handler::Handler;
use axum::{Json, Router};
use fixtures::log::Log;
use fixtures::web::{self, Connection, request};
use http::{StatusCode, Version};
use serde_json::{Value, json};
use wrap_error::{Error, WrapErrorLayer, note_cause, wrap_error};

use crate::{AppError, app, causes, disk, fetch, recorded};

/// The event's fields, without those that the subscriber adds, and the failure.
async fn event<T: 'static>(handler: impl Handler<T, ()>) -> (Value, Error) {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    fetch(app(handler).layer(layer.http()), "/").await;
    let mut event = log.single();
    for added in ["timestamp", "target"] {
        event.as_object_mut().unwrap().remove(added);
    }
    (event, recorder.single())
}

const LINE: u32 = line!() + 2;
async fn load() -> Result<(), AppError> {
    Ok(disk("no answer from redis://:pw@cache")?)
}

#[tokio::test]
async fn it_has_the_causes_the_line_and_no_other_field() {
    let (event, error) = event(load).await;
    let expected = json!({
        "level": "ERROR",
        "message": "GET / failed: no answer from redis://:***@cache",
        "error.id": error.id().to_string(),
        "error.type": "500",
        "error.fingerprint": error.fingerprint().to_string(),
        "operation": "GET /",
        "code.file.path": file!(),
        "code.line.number": LINE,
    });
    assert_eq!(event, expected);
}

#[tokio::test]
async fn it_has_only_the_failures_own_lines_and_lists_them_if_they_are_several() {
    let noted = event(async || AppError::Invalid("name".into())).await.0;
    let carried = event(async || (StatusCode::GONE, Error::new("gone"), ()))
        .await
        .0;
    let bare = event(async || StatusCode::BAD_GATEWAY).await.0;
    let panic = event(async || fixtures::blow_up::<()>()).await.0;
    for event in [noted, carried, bare, panic] {
        let places = ["code.file.path", "code.line.number", "exception.stacktrace"];
        assert!(
            places.iter().all(|name| event.get(name).is_none()),
            "{event}"
        );
    }
    let returned = event(async || Error::new("gone")).await.0;
    assert_eq!(returned["code.line.number"], line!() - 1);

    const OUTER: u32 = line!() + 3;
    #[wrap_error(keep = true, name = "outer")]
    async fn outer() -> Result<(), AppError> {
        load().await?;
        Ok(())
    }
    let file = file!();
    assert_eq!(
        event(outer).await.0["exception.stacktrace"],
        format!("AppError::Io at {file}:{LINE}:8; outer at {file}:{OUTER}:21")
    );
}

#[tokio::test]
async fn an_own_answer_is_left_out_only_if_it_has_a_cause_and_the_client_got_it() {
    for (notes, masks) in [(true, false), (true, true), (false, false), (false, true)] {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let router = app(async move || {
            if notes {
                note_cause!("full");
            }
            (StatusCode::BAD_GATEWAY, Json([7]))
        });
        let layer = layer.mask_server_errors(masks);
        let reply = fetch(router.layer(layer.http()), "/").await;
        assert_eq!(reply.body == "[7]", !masks);
        let expected = match (notes, masks) {
            (true, false) => "full",
            (true, true) => "the service answered 502 Bad Gateway: [7]: full",
            (false, _) => "the service answered 502 Bad Gateway: [7]",
        };
        assert_eq!(causes(&recorder.single()), expected);
        assert_eq!(log.single()["message"], format!("GET / failed: {expected}"));
    }
}

#[tokio::test]
async fn the_fingerprint_is_that_of_the_default_event() {
    let (layer, recorder) = recorded();
    for compact in [false, true] {
        let router = app(async || {
            note_cause!(load().await.unwrap_err());
            (StatusCode::BAD_GATEWAY, Json([7]))
        });
        fetch(
            router.layer(layer.clone().compact_logs(compact).http()),
            "/",
        )
        .await;
    }
    let errors = recorder.errors();
    assert_eq!(errors[0].fingerprint(), errors[1].fingerprint());
}

#[cfg(feature = "tonic")]
#[tokio::test]
async fn a_status_shows_its_message() {
    use fixtures::rpc::{self, Echo, Kind, ProbeServer};
    use tonic::Status;
    use tower::Layer;

    let cases: [(fn() -> Status, _); 4] = [
        (|| Status::not_found("no \"order\"\n7"), r#"no "order"\n7"#),
        (|| Status::internal(""), "Internal error"),
        (
            || Status::internal(r#"password: "pw""#),
            r#"password: "***""#,
        ),
        (
            || {
                note_cause!(anyhow::Error::new(Status::aborted("\"a\"")).context("asking"));
                Status::internal("\"a\"")
            },
            r#""a": asking"#,
        ),
    ];
    for (fail, expected) in cases {
        let (log, layer) = (Log::start(), WrapErrorLayer::new().grpc());
        let server = layer.layer(ProbeServer::new(Echo::failing_with(fail)));
        let channel = rpc::channel(rpc::serve(tonic::service::Routes::new(server)).await);
        Kind::Unary.failure(&channel, &["fail"]).await;
        let event = log.single();
        assert_eq!(
            event["message"],
            format!("probe.Probe/Unary failed: {expected}")
        );
        assert!(event.get("rpc.method").is_none() && event.get("rpc.status_code").is_none());
    }
}

#[tokio::test]
async fn the_request_id_the_throttle_and_redact_are_as_ever_and_the_path_is_left_out() {
    let layer = WrapErrorLayer::new()
        .redact(|text| text.replace("cache", "***"))
        .throttle_logs(1, Duration::from_millis(200));
    let router = Router::new().route("/reset/{code}", axum::routing::get(load));
    let (log, address) = (Log::start(), web::serve(router.layer(layer.http())).await);
    let mut connection = Connection::open(address, Version::HTTP_11).await;
    let mut sent = 0;
    while log
        .events()
        .iter()
        .all(|event| event.get("error.skipped").is_none())
    {
        let mut request = request("GET", "/reset/hunter2");
        request.headers_mut().insert("x-request-id", 7.into());
        connection.send(request).await;
        sent += 1;
    }
    let events = log.events();
    let last = events.last().unwrap();
    assert_eq!(last["error.skipped"], sent - events.len());
    assert_eq!(last["http.request.header.x-request-id"], "7");
    assert!(!log.text().contains("hunter2") && !log.text().contains("cache"));
}

#[test]
fn a_reporter_is_as_compact_as_its_layer() {
    let (log, layer) = (Log::start(), WrapErrorLayer::new().name("sweep"));
    layer.reporter().report("full");
    let event = log.single();
    assert_eq!(event["code.line.number"], line!() - 2);
    assert!(event["message"] == "sweep failed: full" && event.get("phase").is_none());
}
