//! Marked methods of a tonic service.

use std::sync::Arc;

use fixtures::log::Log;
use fixtures::rpc::{self, Kind, Probe, ProbeServer, Text, Texts};
use futures::{StreamExt, stream};
use tonic::service::Routes;
use tonic::{Code, Request, Response, Status, Streaming};
use tower::Layer;
use wrap_error::{Blame, WrapErrorLayer, note_cause, track_from, wrap_error};

use crate::{Foreign, fail, read};

#[track_from]
impl From<Foreign> for Status {
    fn from(_: Foreign) -> Self {
        Self::internal("sorry")
    }
}

#[derive(Debug, thiserror::Error)]
#[error("gone")]
struct Gone;

#[track_from]
impl From<Gone> for Status {
    fn from(_: Gone) -> Self {
        Self::not_found("sorry")
    }
}

#[wrap_error(note = true)]
fn load() -> Result<(), Foreign> {
    Ok(fail("full")?) // <load>
}

#[wrap_error(note = true)]
#[rustfmt::skip]
fn run(command: &str) -> Result<Text, Status> {
    match command {
        "dropped" => fail("full").map_err(|_| Status::internal("sorry"))?, // <dropped>
        "said" => fail("full").map_err(|e| Status::internal(e.to_string()))?, // <said>
        "sourced" => fail("full").map_err(|e| Status::from_error(e.into()))?, // <sourced>
        "tracked" => fail("full").map_err(|_| Foreign::Internal)?, // <tracked>
        "load" => load()?,
        "blamed" => fail("full").map_err(|e| { note_cause!(e, blame = Blame::Server); Status::not_found("sorry") })?,
        "blamed-with-source" => fail("full").map_err(|e| {
            note_cause!(e, blame = Blame::Server);
            let mut status = Status::not_found("sorry");
            status.set_source(Arc::new(e));
            status
        })?,
        "blamed-and-tracked" => {
            note_cause!("full", blame = Blame::Server);
            return Err(Gone.into());
        }
        _ => return Err(Status::not_found("no order")), // <literal>
    }
    Ok(command.into())
}

struct Marked;

#[tonic::async_trait]
impl Probe for Marked {
    type DownloadStream = Texts;
    type ChatStream = Texts;

    #[wrap_error(note = true)]
    async fn unary(&self, request: Request<Text>) -> Result<Response<Text>, Status> {
        tokio::task::yield_now().await;
        run(&request.get_ref().text).map(Response::new)
    }

    #[tracing::instrument(skip_all, err)]
    #[wrap_error(note = true)]
    async fn upload(&self, mut texts: Request<Streaming<Text>>) -> Result<Response<Text>, Status> {
        let text = texts.get_mut().message().await?.unwrap_or_default();
        Ok(Response::new(run(&text.text)?))
    }

    #[wrap_error(note = true)]
    async fn download(&self, request: Request<Text>) -> Result<Response<Texts>, Status> {
        let texts = stream::iter(request.get_ref().words()).map(|word| run(&word));
        Ok(Response::new(texts.boxed()))
    }

    #[wrap_error(note = true)]
    #[tracing::instrument(skip_all)]
    async fn chat(&self, texts: Request<Streaming<Text>>) -> Result<Response<Texts>, Status> {
        Ok(Response::new(
            texts.into_inner().map(|text| run(&text?.text)).boxed(),
        ))
    }
}

#[tokio::test]
async fn each_kind_of_call_has_its_cause_its_line_and_the_status_that_it_had() {
    let layer = WrapErrorLayer::new().mask_server_errors(false).grpc();
    let channel =
        rpc::channel(rpc::serve(Routes::new(layer.layer(ProbeServer::new(Marked)))).await);
    let cases = [
        ("dropped", Code::Internal, "sorry", "sorry: full"),
        ("said", Code::Internal, "full", "full"),
        ("sourced", Code::Unknown, "full", "full"),
        (
            "tracked",
            Code::Internal,
            "sorry",
            "sorry: internal error: full",
        ),
        (
            "load",
            Code::Internal,
            "sorry",
            "sorry: internal error: full",
        ),
        ("literal", Code::NotFound, "no order", "no order"),
    ];
    for kind in Kind::ALL {
        for (command, code, message, causes) in cases {
            let log = Log::start();
            let status = kind.failure(&channel, &[command]).await;
            assert_eq!((status.code(), status.message()), (code, message));
            assert_eq!(
                read(&log.single()),
                (causes.into(), command.into()),
                "{kind:?}"
            );
        }
    }
}

#[tokio::test]
async fn a_notes_blame_holds_in_each_kind_of_call() {
    let recorder = wrap_error::testing::Recorder::new();
    let layer = WrapErrorLayer::with_callback(recorder.callback());
    let routes = Routes::new(layer.grpc().layer(ProbeServer::new(Marked)));
    let channel = rpc::channel(rpc::serve(routes).await);
    for kind in Kind::ALL {
        for command in [
            "literal",
            "blamed",
            "blamed-with-source",
            "blamed-and-tracked",
        ] {
            let (log, is_clients) = (Log::start(), command == "literal");
            assert_eq!(
                kind.failure(&channel, &[command]).await.code(),
                Code::NotFound
            );
            let (event, error) = (log.single(), recorder.errors().pop().unwrap());
            assert_eq!(
                event["level"],
                if is_clients { "WARN" } else { "ERROR" },
                "{kind:?} {command}"
            );
            assert_eq!(error.is_client_fault(), is_clients);
            assert_eq!(
                read(&event).0.matches("full").count(),
                usize::from(!is_clients),
                "{event}"
            );
        }
    }
}

#[tokio::test]
async fn what_a_stream_has_recovered_from_is_an_earlier_failure() {
    let layer = WrapErrorLayer::new().grpc();
    let texts = |_| async {
        let rows = stream::iter(0..5).then(|n| async move {
            tokio::task::yield_now().await;
            match n {
                0 => Ok(run("dropped").unwrap_or_default()),
                1..4 => Ok(Text::default()),
                _ => Err(Status::internal("the cursor is gone")),
            }
        });
        Ok(Response::new(rows.boxed()))
    };
    let method = tower::service_fn(move |request: http::Request<axum::body::Body>| async move {
        let mut grpc = tonic::server::Grpc::new(fixtures::rpc::codec());
        Ok::<_, Status>(
            grpc.server_streaming(tower::service_fn(texts), request)
                .await,
        )
    });
    let (log, router) = (
        Log::start(),
        axum::Router::new().fallback_service(layer.layer(method)),
    );
    let channel = rpc::channel(fixtures::web::serve(router).await);
    Kind::Download.failure(&channel, &["a"]).await;
    assert_eq!(read(&log.single()).0, "the cursor is gone");
    assert_eq!(crate::earlier(&log.single()), ["dropped: sorry: full"]);
}
