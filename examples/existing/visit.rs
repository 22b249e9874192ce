//! A client that provokes each fault, and keeps all that it is sent.

use std::net::SocketAddr;

use axum::Router;
use fixtures::rpc::{self, Kind};
use fixtures::web;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::faults::{Fault, OF_NOTES};
use crate::store::Store;

/// The bytes of each response, without its date.
pub async fn over_http(app: Router, store: &Store, faults: &[Fault]) -> Vec<String> {
    let (address, mut responses) = (web::serve(app).await, Vec::new());
    for fault in faults {
        store.run(fault.sql);
        let mut words = fault.http.splitn(3, ' ');
        let [method, path, body] = [(); 3].map(|()| words.next().unwrap_or_default());
        let headers = format!(
            "host: notes\r\nconnection: close\r\ncontent-length: {}",
            body.len()
        );
        let request = format!("{method} {path} HTTP/1.1\r\n{headers}\r\n\r\n{body}");

        let mut stream = TcpStream::connect(address).await.unwrap();
        stream.write_all(request.as_bytes()).await.unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).await.unwrap();
        let lines = response.split_inclusive('\n');
        responses.push(lines.filter(|line| !line.starts_with("date: ")).collect());
    }
    responses
}

/// The items of each call, and its status with all that it holds but its date.
pub async fn over_grpc(address: SocketAddr, store: &Store) -> Vec<String> {
    let (channel, mut outcomes) = (rpc::channel(address), Vec::new());
    for fault in OF_NOTES {
        store.run(fault.sql);
        let is_download = fault.grpc.starts_with(char::is_numeric);
        let kind = if is_download {
            Kind::Download
        } else {
            Kind::Unary
        };
        let mut outcome = kind.call(&channel, &[fault.grpc]).await;
        if let Some(status) = &mut outcome.status {
            status.metadata_mut().remove("date");
        }
        outcomes.push(format!("{outcome:?}"));
    }
    outcomes
}
