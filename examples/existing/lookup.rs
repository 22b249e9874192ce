//! A tonic service with errors and statuses of its own. `ADOPTED` marks the two new lines.

use std::net::SocketAddr;
use std::sync::Arc;

// Generated from `dev/fixtures/proto/probe.proto`.
use fixtures::rpc::{self, Other, OtherServer, Text};
use tonic::transport::Server;
use tonic::{Request, Response, Status};
use wrap_error::{Error, WrapErrorLayer};

use super::ADOPTED;
use crate::store::Store;

#[derive(Debug, thiserror::Error)]
pub enum RpcError {
    #[error("there is no note {0}")]
    NotFound(i64),
    #[error("that is no id")]
    BadId(#[from] std::num::ParseIntError),
    #[error(transparent)]
    Database(#[from] rusqlite::Error),
}

impl From<RpcError> for Status {
    fn from(error: RpcError) -> Self {
        let mut status = match &error {
            RpcError::NotFound(_) => Self::not_found(error.to_string()),
            RpcError::BadId(_) => Self::invalid_argument(error.to_string()),
            RpcError::Database(_) => Self::unavailable("try again"),
        };
        status
            .metadata_mut()
            .insert("x-service", "notes".parse().unwrap());
        if ADOPTED {
            status.set_source(Arc::new(error));
        }
        status
    }
}

struct Lookup(Store);

impl Lookup {
    fn note(&self, id: &str) -> Result<String, RpcError> {
        assert!(!id.is_empty(), "the id was checked before");
        let id = id.parse()?;
        self.0.note(id)?.ok_or(RpcError::NotFound(id))
    }
}

#[tonic::async_trait]
impl Other for Lookup {
    async fn unary(&self, request: Request<Text>) -> Result<Response<Text>, Status> {
        let text = self.note(&request.get_ref().text)?;
        Ok(Response::new(Text { text }))
    }
}

pub async fn serve(store: Store, callback: impl Fn(&Error) + Send + Sync + 'static) -> SocketAddr {
    let (incoming, address) = rpc::listen().await;
    let (server, service) = (Server::builder(), OtherServer::new(Lookup(store)));
    if ADOPTED {
        let server = server.layer(WrapErrorLayer::with_callback(callback).grpc());
        tokio::spawn(server.serve_with_incoming(service, incoming));
    } else {
        tokio::spawn(server.serve_with_incoming(service, incoming));
    }
    address
}
