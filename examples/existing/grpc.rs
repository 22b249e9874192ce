use std::net::SocketAddr;

// Generated from `dev/fixtures/proto/probe.proto`.
use fixtures::rpc::{self, Probe, ProbeServer, Text, Texts};
use futures::{StreamExt, stream};
use tonic::transport::Server;
use tonic::{Request, Response, Status, Streaming};
use wrap_error::WrapErrorLayer;

use super::{ADOPTED, notes};
use crate::store::Store;

pub async fn serve(store: Store) -> SocketAddr {
    let (incoming, address) = rpc::listen().await;
    let (server, service) = (Server::builder(), ProbeServer::new(Notes(store)));
    if ADOPTED {
        // This service's clients read its server errors, which have no internals.
        let server = server.layer(WrapErrorLayer::new().mask_server_errors(false).grpc());
        tokio::spawn(server.serve_with_incoming(service, incoming));
    } else {
        tokio::spawn(server.serve_with_incoming(service, incoming));
    }
    address
}

struct Notes(Store);

#[tonic::async_trait]
impl Probe for Notes {
    type DownloadStream = Texts;
    type ChatStream = Texts;

    /// Runs a command, such as `read 1`.
    async fn unary(&self, request: Request<Text>) -> Result<Response<Text>, Status> {
        let token = request.metadata().get("authorization");
        let command = &request.get_ref().text;
        let text = match command.split_once(' ').unwrap_or((command, "")) {
            ("read", id) => notes::read(&self.0, id)?,
            ("add", json) => notes::add(&self.0, json)?,
            ("drafts", _) => notes::drafts(token.map(|token| token.as_bytes()))?,
            ("export", _) => notes::export()?,
            ("theme", _) => notes::theme()?,
            _ => notes::notes_per_tag(&self.0)?,
        };
        Ok(Response::new(Text { text }))
    }

    /// Streams the notes that have those ids.
    async fn download(&self, request: Request<Text>) -> Result<Response<Texts>, Status> {
        let (store, ids) = (self.0.clone(), stream::iter(request.get_ref().words()));
        let texts = ids.map(move |id| Ok(notes::read(&store, &id)?.as_str().into()));
        Ok(Response::new(texts.boxed()))
    }

    async fn upload(&self, _: Request<Streaming<Text>>) -> Result<Response<Text>, Status> {
        Err(Status::unimplemented("notes are added one at a time"))
    }

    async fn chat(&self, _: Request<Streaming<Text>>) -> Result<Response<Texts>, Status> {
        Err(Status::unimplemented("there is no chat"))
    }
}
