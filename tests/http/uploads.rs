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
async fn hang_up(router: Router, blame: bool, head: &str, chunk: &str) -> Error {
    let (layer, recorder) = recorded();
    let address = web::serve(router.layer(layer.blame_uploads(blame))).await;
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
async fn an_upload_past_a_limit_is_a_413_only_when_asked_and_never_for_get() {
    for version in VERSIONS {
        for (method, blame, status) in [
            ("POST", true, 413),
            ("POST", false, 500),
            ("GET", true, 500),
        ] {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let request = Request::builder()
                .method(method)
                .body("x".repeat(65).into());
            let mut connection =
                connect(app(reads).layer(layer.blame_uploads(blame)), version).await;
            assert_eq!(
                connection.send(request.unwrap()).await.problem()["status"],
                status
            );
            assert_eq!(recorder.single().is_client_fault(), status == 413);
            assert_eq!(
                log.single()["level"],
                if status == 413 { "WARN" } else { "ERROR" }
            );
        }
    }
}

#[tokio::test]
async fn tower_https_limit_is_a_413_too() {
    let limited = app(reads).layer(RequestBodyLimitLayer::new(4));
    assert_eq!(
        status_of(&hang_up(limited, true, "", "too long").await),
        413
    );
}

#[tokio::test]
async fn a_client_that_hangs_up_in_mid_upload_is_at_fault_only_when_asked() {
    for (blame, status) in [(true, 400), (false, 500)] {
        let error = hang_up(app(reads), blame, "", "half").await;
        assert_eq!(
            (status_of(&error), error.is_client_fault()),
            (status, blame)
        );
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
        assert_eq!(status_of(&hang_up(router, true, "", "half").await), 500);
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
    assert_eq!(
        status_of(&hang_up(limited, false, &head, &large).await),
        413
    );
    assert_eq!(
        status_of(&hang_up(app(form), true, &head, START).await),
        400
    );
}
