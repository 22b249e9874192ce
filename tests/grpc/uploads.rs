//! Requests that break off or don't decode, which no client may raise an ERROR with.

use std::net::SocketAddr;

use bytes::Bytes;
use fixtures::gateway::{GARBAGE, Gateway};
use fixtures::log::Log;
use fixtures::rpc::{self, Kind, Probe, ProbeServer, Text, Texts};
use fixtures::web::{self, Connection};
use futures::{SinkExt, StreamExt, TryStreamExt};
use http::Version;
use tokio::io::AsyncWriteExt;
use tonic::transport::Server;
use tonic::{Request, Response, Status, Streaming};
use wrap_error::WrapErrorLayer;

const GOOD: &[u8] = b"\0\0\0\0\x03\x0a\x01a";

/// Serves gRPC and gRPC-Web under a layer with no option set.
async fn serve(service: ProbeServer<impl Probe>) -> SocketAddr {
    let (incoming, address) = rpc::listen().await;
    let server = Server::builder()
        .accept_http1(true)
        .layer(tonic_web::GrpcWebLayer::new())
        .layer(WrapErrorLayer::new().grpc())
        .add_service(service);
    tokio::spawn(server.serve_with_incoming(incoming));
    address
}

/// The level of the one event of a call with that body.
async fn level(address: SocketAddr, kind: Kind, content_type: &str, body: Vec<u8>) -> String {
    let log = Log::start();
    let request = http::Request::post(format!("/probe.Probe/{kind:?}"));
    let request = request
        .header("content-type", content_type)
        .body(Bytes::from(body));
    let mut connection = Connection::open(address, Version::HTTP_2).await;
    connection.send(request.unwrap()).await;
    log.single()["level"].as_str().unwrap().to_owned()
}

#[tokio::test]
async fn a_malformed_message_is_the_clients_fault_at_any_place_in_any_kind_of_call() {
    let malformed: [&[u8]; 5] = [
        GARBAGE,
        b"\0\0\0\0\x05\x08",
        b"\0\0",
        b"\x01\0\0\0\0",
        b"\x07\0\0\0\0",
    ];
    let echo = serve(ProbeServer::new(rpc::Echo::failing_with(fixtures::blow_up))).await;
    for address in [echo, serve(Gateway::start().await).await] {
        for content_type in ["application/grpc", "application/grpc-web"] {
            for kind in Kind::ALL {
                for (bad, before) in malformed
                    .into_iter()
                    .flat_map(|bad| [(bad, 0), (bad, 1), (bad, 3)])
                {
                    let body = [&GOOD.repeat(before), bad].concat();
                    let level = level(address, kind, content_type, body).await;
                    assert_eq!(
                        level, "WARN",
                        "{kind:?}, {content_type}: {bad:?} after {before}"
                    );
                }
            }
        }
    }
}

#[tokio::test]
async fn a_grpc_web_upload_that_breaks_off_is_the_clients_fault() {
    let (log, address) = (Log::start(), serve(Gateway::start().await).await);
    let mut stream = tokio::net::TcpStream::connect(address).await.unwrap();
    let head = "POST /probe.Probe/Unary HTTP/1.1\r\ncontent-type: application/grpc-web\r\ncontent-length: 99\r\n\r\n";
    stream
        .write_all(&[head.as_bytes(), &GOOD[..6]].concat())
        .await
        .unwrap();
    stream.shutdown().await.unwrap();
    while log.events().is_empty() {
        tokio::task::yield_now().await;
    }
    assert_eq!(log.single()["level"], "WARN");
}

/// Each method decodes something else for each good message, and that fails in tonic's own words.
#[derive(Clone)]
struct Corrupt {
    upstream: SocketAddr,
}

impl Corrupt {
    /// A reply that fails in mid-stream, and so has no metadata to show whose it is.
    async fn ask(self) -> Result<Text, Status> {
        let mut texts = Kind::Download
            .start(&rpc::channel(self.upstream), &["a"])
            .await?;
        Ok(texts.try_next().await?.unwrap_or_default())
    }
}

#[tonic::async_trait]
impl Probe for Corrupt {
    type DownloadStream = Texts;
    type ChatStream = Texts;

    async fn unary(&self, _: Request<Text>) -> Result<Response<Text>, Status> {
        let stored = <Text as prost::Message>::decode(&GARBAGE[5..]);
        Ok(stored
            .map_err(|error| Status::internal(error.to_string()))?
            .into())
    }

    async fn download(&self, _: Request<Text>) -> Result<Response<Texts>, Status> {
        Ok(futures::stream::once(self.clone().ask()).boxed().into())
    }

    async fn upload(&self, mut texts: Request<Streaming<Text>>) -> Result<Response<Text>, Status> {
        texts.get_mut().message().await?;
        Ok(self.clone().ask().await?.into())
    }

    /// It reads the request in a task of its own.
    async fn chat(&self, texts: Request<Streaming<Text>>) -> Result<Response<Texts>, Status> {
        let ((mut sender, replies), this) = (futures::channel::mpsc::channel(1), self.clone());
        let mut answers = texts
            .into_inner()
            .and_then(move |_| this.clone().ask())
            .boxed();
        tokio::spawn(async move { sender.send(answers.next().await.unwrap()).await });
        Ok(replies.boxed().into())
    }
}

#[tokio::test]
async fn the_same_words_about_a_reply_or_a_stored_message_are_the_servers() {
    let garbage = ([("content-type", "application/grpc")], GARBAGE);
    let upstream = web::serve(axum::Router::new().fallback(garbage)).await;
    let address = serve(ProbeServer::new(Corrupt { upstream })).await;
    for kind in Kind::ALL {
        for (body, expected) in [(GOOD, "ERROR"), (GARBAGE, "WARN")] {
            let level = level(address, kind, "application/grpc", body.into()).await;
            assert_eq!(level, expected, "{kind:?}");
        }
    }
}

#[tokio::test]
async fn a_hang_under_the_servers_timeout_is_a_warning_that_calls_nobody_back() {
    let (log, (layer, recorder)) = (Log::start(), crate::recorded());
    let server = Server::builder().timeout(std::time::Duration::from_millis(5));
    let echo = rpc::Echo::failing_with(fixtures::blow_up);
    let address = crate::Mount::Server.serve_on(server, layer, echo).await;
    Kind::Unary.failure(&rpc::channel(address), &["hang"]).await;
    let event = log.single();
    assert!(
        event["level"] == "WARN" && event["error.type"] == "cancelled",
        "{event}"
    );
    assert!(recorder.errors().is_empty());
}
