//! Broken uploads in a service that answers with an error type of its own.

use std::io;

use axum::body::{Body, to_bytes};
use axum::extract::rejection::{ExtensionRejection, JsonRejection};
use axum::extract::{Extension, Query};
use axum::response::{IntoResponse, Response, sse};
use axum::routing::{MethodRouter, post};
use axum::{Json, Router};
use fixtures::log::Log;
use futures::TryStreamExt;
use http::StatusCode;
use tokio::io::AsyncWriteExt;
use wrap_error::{Error, note_cause, track_from, wrap_error};

use crate::recorded;

#[track_from]
#[derive(Debug, thiserror::Error)]
enum Own {
    #[error("reading the upload")]
    Source(#[source] axum::Error),
    #[error(transparent)]
    Transparent(#[from] axum::Error),
    #[error(transparent)]
    Io(io::Error),
    #[error(transparent)]
    Rejected(#[from] ExtensionRejection),
    #[error("sorry")]
    Dropped,
}

#[track_from]
impl Own {
    fn dropping(_: axum::Error) -> Self {
        Self::Dropped
    }
}

impl IntoResponse for Own {
    fn into_response(self) -> Response {
        note_cause!(self);
        (StatusCode::INTERNAL_SERVER_ERROR, "sorry").into_response()
    }
}

async fn read(body: Body) -> axum::Error {
    let frames = body.into_data_stream().try_collect::<Vec<_>>();
    frames.await.unwrap_err()
}

/// Sends the start of a request, hangs up, and gives the status and the level of its event.
async fn hang_up(route: MethodRouter) -> (u16, String) {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let router = Router::new().route("/", route);
    let address = fixtures::web::serve(router.layer(layer.http())).await;
    let mut stream = tokio::net::TcpStream::connect(address).await.unwrap();
    let start =
        "POST / HTTP/1.1\r\ncontent-type: application/json\r\ncontent-length: 99\r\n\r\nthe start";
    stream.write_all(start.as_bytes()).await.unwrap();
    stream.shutdown().await.unwrap();
    let error = recorder.wait_for(1).await.remove(0);
    let status = error.context::<StatusCode>().unwrap().as_u16();
    (status, log.single()["level"].as_str().unwrap().to_owned())
}

#[tokio::test]
async fn a_broken_upload_is_the_clients_fault_and_the_status_stays() {
    let carried = async |body| {
        let error = Error::new(Own::Transparent(read(body).await));
        (StatusCode::INTERNAL_SERVER_ERROR, error, "sorry")
    };
    let routes = [
        post(async |body| Own::Source(read(body).await)),
        post(async |body| Own::from(read(body).await)),
        post(async |body| Own::from(to_bytes(body, 999).await.unwrap_err())),
        post(async |body| Own::Io(io::Error::other(read(body).await))),
        post(async |body| Own::dropping(read(body).await)),
        post(carried),
    ];
    for route in routes {
        assert_eq!(hang_up(route).await, (500, "WARN".into()));
    }
}

#[tokio::test]
async fn any_other_cause_stays_the_servers() {
    let missing = async |found: Result<Extension<u8>, _>| Own::Rejected(found.unwrap_err());
    let after = async |body| {
        drop(read(body).await);
        Own::Io(io::Error::other("full"))
    };
    for route in [post(missing), post(after)] {
        assert_eq!(hang_up(route).await, (500, "ERROR".into()));
    }
}

#[tokio::test]
async fn what_fails_to_decode_or_to_encode_is_no_upload() {
    fn stored() -> JsonRejection {
        Json::<u8>::from_bytes(b"x").unwrap_err()
    }
    fn event() -> axum::Error {
        let keyed_by_pairs = std::collections::HashMap::from([((1, 2), 3)]);
        sse::Event::default().json_data(keyed_by_pairs).unwrap_err()
    }
    #[wrap_error(note = true)]
    fn dropping<E: std::error::Error>(error: E) -> Result<(), StatusCode> {
        Err(error).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)
    }
    let query = || Query::<Vec<(u8, u8)>>::try_from_uri(&"/?a=b".parse().unwrap()).unwrap_err();
    let routes = [
        post(async || dropping(stored())),
        post(async || dropping(Json::<u8>::from_bytes(b"1 2").unwrap_err())),
        post(async move || dropping(query())),
        post(async || dropping(event())),
        post(async || Own::Io(io::Error::other(stored()))),
        post(async || Own::from(event())),
        post(async || Own::Source(event())),
        post(async || Error::new(event())),
    ];
    for (index, route) in routes.into_iter().enumerate() {
        assert_eq!(hang_up(route).await, (500, "ERROR".into()), "{index}");
    }
    let read = async |body: Result<Json<u8>, JsonRejection>| dropping(body.unwrap_err());
    assert_eq!(hang_up(post(read)).await, (500, "WARN".into()));
}

#[cfg(feature = "tonic")]
#[tokio::test]
async fn over_grpc_a_status_of_the_services_own_counts_if_its_cause_is_the_bodys_error() {
    use futures::stream;
    use http::Request;
    use http_body_util::BodyExt;
    use tonic::Status;
    use tower::{Layer, ServiceExt, service_fn};

    for is_its_cause in [true, false] {
        let handler = async |request: Request<tonic::body::Body>| {
            let broken = request.into_body().collect().await.unwrap_err();
            note_cause!(if is_its_cause {
                broken
            } else {
                Status::unknown("full")
            });
            Ok::<Response<String>, Error>(Status::internal("sorry").into_http())
        };
        let reset = stream::iter([Err::<&str, _>(io::Error::other("connection reset"))]);
        let request =
            Request::post("/probe.Probe/Upload").header("content-type", "application/grpc");
        let request = request.body(tonic::body::Body::new(Body::from_stream(reset)));
        let (layer, recorder) = recorded();
        let service = layer.grpc().layer(service_fn(handler));
        let response = service.oneshot(request.unwrap()).await.unwrap();
        assert_eq!(response.headers()["grpc-status"], "13");
        assert_eq!(recorder.single().is_client_fault(), is_its_cause);
    }
}
