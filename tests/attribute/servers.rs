//! From an attribute, through a handler, to a layer.

use axum::extract::Path;
use axum::{Router, routing::get};
use fixtures::DbError;
use fixtures::log::Log;
use fixtures::rpc::{self, Other, OtherClient, OtherServer, Text};
use fixtures::web::{self, Connection};
use tonic::{Code, Request, Response, Status};
use wrap_error::testing::Recorder;
use wrap_error::{Frame, Result, WrapErrorLayer, wrap_error};

use crate::{MyError, NOTIFIED, notify, query_later};

#[wrap_error(notify, name = "load", context = id)]
async fn load(id: u8) -> Result<u8, MyError> {
    Ok(query_later().await? + id)
}

/// Checks the failure that the client knows by a text with its id.
fn assert_one_failure(told: &str, recorder: &Recorder, log: &Log, layer: &str) {
    let error = recorder.single();
    let frames: Vec<_> = error.frames().map(Frame::operation).collect();
    assert_eq!(frames, ["load", "handler", layer]);
    assert_eq!(
        (error.find(), error.context::<u8>()),
        (Some(&DbError), Some(&7))
    );
    assert!(error.was_reported() && told.contains(&error.id().to_string()));
    assert_eq!(NOTIFIED.take()[0].id(), error.id());
    assert_eq!(log.single()["error.id"], error.id().to_string());
}

#[tokio::test]
async fn an_axum_handler_has_one_id_all_frames_and_one_event() {
    #[wrap_error(name = "handler")]
    async fn handler(Path(id): Path<u8>) -> Result<impl axum::response::IntoResponse> {
        Ok(load(id).await?.to_string())
    }
    let (log, recorder) = (Log::start(), Recorder::new());
    let layer = WrapErrorLayer::with_callback(recorder.callback()).http();
    let address = web::serve(Router::new().route("/{id}", get(handler)).layer(layer)).await;
    let problem = Connection::open(address, web::VERSIONS[0])
        .await
        .get("/7")
        .await
        .problem();
    assert_one_failure(&problem.to_string(), &recorder, &log, "GET /{id}");
}

#[tokio::test]
async fn a_tonic_method_has_one_id_all_frames_and_one_event() {
    struct Service;

    #[tonic::async_trait]
    impl Other for Service {
        #[wrap_error(name = "handler")]
        async fn unary(&self, request: Request<Text>) -> Result<Response<Text>, Status> {
            let Ok(id) = request.get_ref().text.parse() else {
                return Err(Status::invalid_argument("not a number"));
            };
            Ok(Response::new(Text::from(&*load(id).await?.to_string())))
        }
    }
    let (log, recorder) = (Log::start(), Recorder::new());
    let layer = WrapErrorLayer::with_callback(recorder.callback()).grpc();
    let (incoming, address) = rpc::listen().await;
    let mut server = tonic::transport::Server::builder().layer(layer);
    tokio::spawn(
        server
            .add_service(OtherServer::new(Service))
            .serve_with_incoming(incoming),
    );
    let mut client = OtherClient::new(rpc::channel(address));

    let status = client.unary(Text::from("7")).await.unwrap_err();
    assert_eq!(status.code(), Code::Internal);
    assert_one_failure(status.message(), &recorder, &log, "probe.Other/Unary");

    let status = client.unary(Text::from("x")).await.unwrap_err();
    assert_eq!(
        (status.code(), status.message()),
        (Code::InvalidArgument, "not a number")
    );
}

/// A `Status` prints its source's whole report, and here each source holds another `Status`.
#[test]
fn statuses_nested_far_past_the_limit_keep_their_code_and_print_briefly() {
    #[wrap_error]
    fn descend(depth: u8) -> Result<u8, Status> {
        match depth {
            0 => Err(Status::not_found("no order")),
            _ => Ok(descend(depth - 1)? + 1),
        }
    }
    let status = descend(100).unwrap_err();
    assert_eq!(
        (status.code(), status.message()),
        (Code::NotFound, "no order")
    );
    let line = format!("{:#}", wrap_error::Error::new(status));
    assert!(line.contains("no order") && line.len() < 512, "{line}");
}
