//! One layer on a real tonic server: unary and streaming failures, from both sides.
//!
//! `cargo run --example tonic --features tonic`
//!
//! With `-- --serve` it prints its address and serves other clients, until it is stopped.

use std::sync::mpsc;
use std::time::Duration;

// Generated from `dev/fixtures/proto/probe.proto`.
use fixtures::rpc::{self, Probe, ProbeClient, ProbeServer, Text, Texts};
use futures::{StreamExt, TryStreamExt, stream};
use tonic::transport::Server;
use tonic::{Code, Request, Response, Status, Streaming};
use tonic_types::{ErrorDetails, StatusExt};
use tower::ServiceBuilder;
use wrap_error::{Error, WrapErrorLayer, WrapStream, wrap_error};

#[derive(Debug, thiserror::Error)]
#[error("the password of user `shop` was refused")]
struct DatabaseError;

fn look_up(word: &str) -> Result<Text, DatabaseError> {
    match word {
        "error" => Err(DatabaseError),
        "panic" => panic!("the cart has no lines"),
        word => Ok(word.into()),
    }
}

struct Shop;

#[tonic::async_trait]
impl Probe for Shop {
    type DownloadStream = Texts;
    type ChatStream = Texts;

    #[wrap_error]
    async fn unary(&self, request: Request<Text>) -> Result<Response<Text>, Status> {
        let text = request.into_inner().text;
        if let Some(reason) = text.strip_prefix("refuse:") {
            return Err(Status::failed_precondition(reason));
        }
        if let Some(reason) = text.strip_prefix("invalid:") {
            let details = ErrorDetails::with_bad_request_violation("text", "is not a word");
            return Err(Status::with_error_details(
                Code::InvalidArgument,
                reason,
                details,
            ));
        }
        if text == "careless" {
            return Err(Status::unavailable(DatabaseError.to_string()));
        }
        if text == "hang" {
            std::future::pending::<()>().await;
        }
        Ok(Response::new(look_up(&text)?))
    }

    async fn download(&self, request: Request<Text>) -> Result<Response<Texts>, Status> {
        let texts = stream::iter(request.get_ref().words()).map(|word| look_up(&word));
        // `wrap_errors` keeps the typed cause, and the items that tonic holds at a panic.
        Ok(Response::new(
            texts.wrap_errors().map_err(Status::from).boxed(),
        ))
    }

    async fn upload(&self, _: Request<Streaming<Text>>) -> Result<Response<Text>, Status> {
        Err(Status::unimplemented("the shop takes no uploads"))
    }

    /// Has no wrapper of its own, so the layer catches its panic.
    async fn chat(&self, request: Request<Streaming<Text>>) -> Result<Response<Texts>, Status> {
        let answers = request.into_inner().map(|text| match &*text?.text {
            "careless" => Err(Status::unavailable(DatabaseError.to_string())),
            word => Ok(look_up(word).map_err(Error::new)?),
        });
        Ok(Response::new(answers.boxed()))
    }
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    // The default hook would print the panics, in among the output.
    std::panic::set_hook(Box::new(|_| {}));

    let (sender, reported) = mpsc::channel();
    let layer = WrapErrorLayer::with_callback(move |e| _ = sender.send(e.clone())).grpc();
    let (incoming, address) = rpc::listen().await;
    let server = Server::builder()
        .layer(
            ServiceBuilder::new()
                .layer(layer)
                .timeout(Duration::from_millis(500)),
        )
        .add_service(ProbeServer::new(Shop))
        .serve_with_incoming(incoming);
    tokio::spawn(server);

    if std::env::args().any(|arg| arg == "--serve") {
        println!("{address}");
        reported.iter().for_each(|error| eprintln!("{error}"));
        return Ok(());
    }

    let show = |status: Status| {
        println!("  client:   {:?}: {}", status.code(), status.message());
        for error in reported.try_iter() {
            println!("  callback: [{}] {}", error.id(), error.redacted());
        }
    };
    let mut client = ProbeClient::new(rpc::channel(address));
    for text in [
        "error",
        "panic",
        "careless",
        "hang",
        "refuse:the cart is empty",
    ] {
        println!("Unary({text})");
        show(client.unary(Text::from(text)).await.unwrap_err());
    }
    for text in ["one two error", "one two panic"] {
        println!("Download({text})");
        let mut items = client.download(Text::from(text)).await?.into_inner();
        while let Some(item) = items.next().await {
            item.map_or_else(show, |item| println!("  client:   {}", item.text));
        }
    }
    Ok(())
}
