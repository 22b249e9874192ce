//! Whose fault a request's body is.

use axum::Router;
use axum::body::{Body, to_bytes};

use fixtures::log::Log;
use fixtures::web::{self, VERSIONS};
use http::{Request, StatusCode};
use tokio::io::AsyncWriteExt;
use tower_http::limit::RequestBodyLimitLayer;
use wrap_error::prelude::*;
use wrap_error::{Error, Result};

use crate::{app, connect, fails, recorded};

async fn reads(body: Body) -> Result<()> {
    to_bytes(body, 64).await.map(drop).wrap_error()
}

/// Sends the start of a chunked request by hand, hangs up, and gives what the callback got.
async fn hang_up(router: Router, head: &str, chunk: &str) -> Error {
    let (layer, recorder) = recorded();
    let address = web::serve(router.layer(layer)).await;
    let mut stream = tokio::net::TcpStream::connect(address).await.unwrap();
    let start = format!(
        "POST / HTTP/1.1\r\n{head}transfer-encoding: chunked\r\n\r\n{:x}\r\n{chunk}\r\n",
        chunk.len()
    );
    stream.write_all(start.as_bytes()).await.unwrap();
    stream.shutdown().await.unwrap();
    recorder.wait_for(1).await.remove(0)
}

fn status_of(error: &Error) -> u16 {
    error.context::<StatusCode>().unwrap().as_u16()
}

#[tokio::test]
async fn an_upload_past_a_limit_is_a_413_and_an_upstreams_reply_past_one_is_not() {
    async fn proxies(body: Body) -> Result<()> {
        to_bytes(body, 999).await.wrap_error()?;
        reads(Body::from("x".repeat(65))).await
    }
    async fn ignores_the_body() -> Result<()> {
        reads(Body::from("x".repeat(65))).await
    }
    let extracts = async |_: bytes::Bytes| ();
    for version in VERSIONS {
        for (router, status) in [
            (app(reads), 413),
            (app(proxies), 500),
            (app(ignores_the_body), 500),
        ] {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let request = Request::post("/").body("x".repeat(65).into()).unwrap();
            let mut connection = connect(router.layer(layer), version).await;
            assert_eq!(connection.send(request).await.problem()["status"], status);
            assert_eq!(recorder.single().is_client_fault(), status == 413);
            assert_eq!(log.single()["level"] == "WARN", status == 413);
        }
    }
    // axum finds a limit's error only at a fixed depth, which watching must not change.
    let limited = app(extracts)
        .layer(recorded().0)
        .layer(RequestBodyLimitLayer::new(4));
    let chunks = futures::stream::iter([Ok::<_, String>("too long")]);
    let request = Request::post("/").body(Body::from_stream(chunks)).unwrap();
    let response = tower::ServiceExt::oneshot(limited, request).await.unwrap();
    assert_eq!(response.status(), 413);
}

#[tokio::test]
async fn tower_https_limit_is_a_413_too() {
    let limited = app(reads).layer(RequestBodyLimitLayer::new(4));
    assert_eq!(status_of(&hang_up(limited, "", "too long").await), 413);
}

#[tokio::test]
async fn a_client_that_hangs_up_in_mid_upload_is_at_fault_however_the_handler_says_so() {
    let as_text = async |body| {
        let read = to_bytes(body, 64).await;
        read.map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
    };
    let spawned = async |body| tokio::spawn(reads(body)).await.unwrap();
    let echo = async |body: Body| body;
    for (router, status) in [
        (app(reads), 400),
        (app(spawned), 400),
        (app(as_text), 500),
        (app(echo), 200),
    ] {
        let log = Log::start();
        let error = hang_up(router, "", "half").await;
        assert_eq!((status_of(&error), error.is_client_fault()), (status, true));
        assert_eq!(log.single()["level"], "WARN");
    }
}

#[tokio::test]
async fn over_http2_neither_a_reset_nor_a_dead_connection_is_an_error() {
    let reasons = [
        h2::Reason::CANCEL,
        h2::Reason::INTERNAL_ERROR,
        h2::Reason::NO_ERROR,
    ];
    for reason in reasons.map(Some).into_iter().chain([None]) {
        let (log, started) = (
            Log::start(),
            std::sync::Arc::new(tokio::sync::Notify::new()),
        );
        let tell = started.clone();
        let handler = async move |body| {
            tell.notify_one();
            reads(body).await?;
            std::future::pending::<Result<()>>().await
        };
        let cable =
            fixtures::gateway::Cable::to(web::serve(app(handler).layer(recorded().0)).await).await;
        let socket = tokio::net::TcpStream::connect(cable.address).await.unwrap();
        let (mut client, connection) = h2::client::handshake(socket).await.unwrap();
        tokio::spawn(connection);
        let request = Request::post("http://localhost/").body(()).unwrap();
        let (_response, mut upload) = client.send_request(request, false).unwrap();
        upload.send_data("half".into(), false).unwrap();
        started.notified().await;
        match reason {
            Some(reason) => upload.send_reset(reason),
            None => drop(cable),
        }
        while log.events().is_empty() {
            tokio::task::yield_now().await;
        }
        assert_eq!(log.single()["level"], "WARN", "{reason:?}");
    }
}

#[tokio::test]
async fn after_a_broken_upload_another_bodys_error_and_a_full_disk_are_the_servers() {
    let upstream = async |body| {
        reads(body).await.unwrap_err();
        let reply = futures::stream::iter([Err::<&str, _>("the upstream hung up")]);
        reads(Body::from_stream(reply)).await
    };
    let cleans_up = async |body| reads(body).await.or(Err(Error::new("the disk is full")));
    for router in [app(upstream), app(cleans_up)] {
        let error = hang_up(router, "", "half").await;
        assert_eq!((status_of(&error), error.is_client_fault()), (500, false));
    }
}

#[tokio::test]
async fn any_other_failure_of_an_upload_stays_the_servers() {
    use anyhow::Context;
    use axum::extract::rejection::ExtensionRejection;

    let no_extension = async |missing: Result<axum::Extension<u8>, ExtensionRejection>| {
        missing.map(drop).wrap_error()
    };
    let bad_reply = async || {
        axum::Json::<u8>::from_bytes(b"x")
            .context("reading a reply")
            .wrap_error()
    };
    for router in [app(fails), app(no_extension), app(bad_reply)] {
        assert_eq!(status_of(&hang_up(router, "", "half").await), 500);
    }
}

#[cfg(feature = "multipart")]
#[tokio::test]
async fn a_form_that_is_too_large_or_malformed_is_the_clients_fault() {
    async fn form(mut form: axum::extract::Multipart) -> Result<()> {
        while let Some(field) = form.next_field().await? {
            field.bytes().await?;
        }
        Ok(())
    }
    const TYPE: &str = "multipart/form-data; boundary=b";
    const START: &str = "--b\r\ncontent-disposition: form-data; name=f\r\n\r\n";

    let large = format!("{START}{}", "x".repeat(999));
    for (body, status) in [
        (format!("{large}\r\n--b--\r\n"), 413),
        ("--b\r\nbroken".into(), 400),
    ] {
        let (layer, recorder) = recorded();
        let router = app(form)
            .layer(axum::extract::DefaultBodyLimit::max(200))
            .layer(layer);
        let request = Request::post("/")
            .header("content-type", TYPE)
            .body(body.into());
        let reply = connect(router, VERSIONS[0])
            .await
            .send(request.unwrap())
            .await;
        assert!(reply.problem()["status"] == status && recorder.single().is_client_fault());
    }

    let head = format!("content-type: {TYPE}\r\n");
    let limited = app(form).layer(RequestBodyLimitLayer::new(200));
    assert_eq!(status_of(&hang_up(limited, &head, &large).await), 413);
    assert_eq!(status_of(&hang_up(app(form), &head, START).await), 400);
}
