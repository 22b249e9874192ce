//! A client that makes each service fail in each way, and keeps all that it is sent.

use std::net::SocketAddr;

use fixtures::rpc::{self, OtherClient, Text};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::store::Store;

/// The last but one finds its table dropped, and the last makes the handler panic.
pub const PATHS: [&str; 8] = [
    "/notes/1", "/notes/2", "/notes/x", "/drafts", "/export", "/theme", "/notes/3", "/average",
];
/// The same holds for these.
pub const IDS: [&str; 5] = ["1", "2", "x", "3", ""];

/// The bytes of each response, without its date.
pub async fn over_http(address: SocketAddr, store: &Store) -> Vec<String> {
    let mut responses = Vec::new();
    for path in PATHS {
        if path == "/notes/3" {
            store.run("DROP TABLE notes");
        }
        let mut stream = TcpStream::connect(address).await.unwrap();
        let request = format!("GET {path} HTTP/1.1\r\nhost: notes\r\nconnection: close\r\n\r\n");
        stream.write_all(request.as_bytes()).await.unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).await.unwrap();
        let lines = response.split_inclusive('\n');
        responses.push(lines.filter(|line| !line.starts_with("date: ")).collect());
    }
    responses
}

/// Each reply, or each status with its details and its metadata, without its date.
pub async fn over_grpc(address: SocketAddr, store: &Store) -> Vec<String> {
    let (mut client, mut replies) = (OtherClient::new(rpc::channel(address)), Vec::new());
    for id in IDS {
        if id == "3" {
            store.run("DROP TABLE notes");
        }
        replies.push(match client.unary(Text::from(id)).await {
            Ok(reply) => reply.into_inner().text,
            Err(mut status) => {
                status.metadata_mut().remove("date");
                let (code, message) = (status.code(), status.message());
                format!(
                    "{code:?}: {message}\n{:?} {:?}",
                    status.details(),
                    status.metadata()
                )
            }
        });
    }
    replies
}
