//! Whose fault a message is that is over a size limit: the client's request, or an upstream's reply.

use std::net::SocketAddr;

use fixtures::rpc::{self, Echo, Other, OtherClient, OtherServer, ProbeClient, ProbeServer, Text};
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic::{Code, Request, Response, Status};
use tower::Layer;

use crate::recorded;

const LIMIT: usize = 1024;

/// Asks an upstream for a reply that is too large, in the way that the request names.
struct Relay(SocketAddr);

#[tonic::async_trait]
impl Other for Relay {
    async fn unary(&self, request: Request<Text>) -> Result<Response<Text>, Status> {
        let way = request.into_inner().text;
        let mut client = ProbeClient::new(rpc::channel(self.0)).max_decoding_message_size(LIMIT);
        if way.contains("gzip") {
            client = client.accept_compressed(Gzip);
        }
        let large = Text::from(&*"x".repeat(4 * LIMIT));
        if !way.contains("stream") {
            return client.unary(large).await;
        }
        let first = client.download(large).await?.into_inner().message().await;
        let first = first.map_err(|status| match way.contains("wrapped") {
            true => wrap_error::Error::new(anyhow::Error::new(status).context("relaying")).into(),
            false => status,
        });
        Ok(Response::new(first?.unwrap_or_default()))
    }
}

/// The code that the client gets, and whether that is the client's fault.
async fn ask(way: &str, compresses: bool) -> (Code, bool) {
    let upstream = ProbeServer::new(Echo::failing_with(|| Status::internal("unused")));
    let upstream = rpc::serve(Routes::new(upstream.send_compressed(Gzip))).await;
    let relay = OtherServer::new(Relay(upstream)).accept_compressed(Gzip);
    let (layer, recorder) = recorded();
    let relay = layer.layer(relay.max_decoding_message_size(LIMIT));
    let channel = rpc::channel(rpc::serve(Routes::new(relay)).await);
    // A status that is passed on has the upstream's `grpc-encoding` among its metadata.
    let mut client = OtherClient::new(channel).accept_compressed(Gzip);
    if compresses {
        client = client.send_compressed(Gzip);
    }
    let status = client.unary(Text::from(way)).await.unwrap_err();
    (status.code(), recorder.single().is_client_fault())
}

#[tokio::test]
async fn an_upstreams_reply_is_the_servers_fault_compressed_or_not() {
    for compresses in [false, true] {
        assert_eq!(ask("plain", compresses).await, (Code::OutOfRange, false));
        assert_eq!(
            ask("gzip", compresses).await,
            (Code::ResourceExhausted, false)
        );
    }
}

#[tokio::test]
async fn the_request_is_the_clients_fault_compressed_or_not() {
    let large = "x".repeat(4 * LIMIT);
    assert_eq!(ask(&large, false).await, (Code::OutOfRange, true));
    assert_eq!(ask(&large, true).await, (Code::ResourceExhausted, true));
}

#[tokio::test]
async fn an_upstreams_stream_is_the_servers_fault_if_it_cannot_be_the_request_or_is_wrapped() {
    assert_eq!(
        ask("gzip stream", false).await,
        (Code::ResourceExhausted, false)
    );
    assert_eq!(ask("wrapped stream", false).await, (Code::Internal, false));
    // tonic says just the same of a request.
    assert_eq!(
        ask("gzip stream", true).await,
        (Code::ResourceExhausted, true)
    );
    assert_eq!(ask("stream", false).await, (Code::OutOfRange, true));
}
