//! An axum server whose dependency goes down under load: a few log lines, one page, exact counts.
//!
//! `cargo run --example outage --features axum,metrics,registry`
//!
//! The log and the page go to standard error, and the `/metrics` text to standard output.

use std::net::SocketAddr;
use std::time::Duration;

use axum::extract::State;
use axum::http::{StatusCode, Version};
use axum::{Router, routing::get};
use fixtures::web::{self, Connection};
use futures::future::join_all;
use metrics_exporter_prometheus::PrometheusBuilder;
use tokio::net::{TcpSocket, TcpStream};
use tracing::Level;
use wrap_error::{Result, WrapErrorLayer, throttled, wrap_error};

const MINUTE: Duration = Duration::from_secs(60);

#[wrap_error]
async fn stock(State(warehouse): State<SocketAddr>) -> Result<&'static str> {
    TcpStream::connect(warehouse).await?;
    Ok("in stock")
}

/// It never fails here, and its counter is there at zero all the same.
#[wrap_error]
async fn price() -> Result<String> {
    Ok("7".parse::<u32>()?.to_string())
}

async fn ready(State(warehouse): State<SocketAddr>) -> StatusCode {
    let connected = TcpStream::connect(warehouse).await;
    connected.map_or(StatusCode::SERVICE_UNAVAILABLE, |_| StatusCode::OK)
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_ansi(false)
        .init();
    let metrics = PrometheusBuilder::new().install_recorder()?;
    wrap_error::register_metrics();

    let is_probe = |e: &wrap_error::Error| e.operation() == "GET /ready";
    let page = throttled(1, MINUTE, move |e, skipped| {
        if !is_probe(e) {
            eprintln!(
                "PAGE {} (error {}, {skipped} skipped)",
                e.redacted(),
                e.id()
            );
        }
    });
    let layer = WrapErrorLayer::with_callback(page)
        .throttle_logs(3, MINUTE)
        .log_level(move |e| (!is_probe(e)).then_some(Level::ERROR))
        .http();

    let warehouse = Warehouse::open()?;
    let app = Router::new()
        .route("/stock", get(stock))
        .route("/price", get(price))
        .route("/ready", get(ready))
        .route("/metrics", get(async move || metrics.render()))
        .layer(layer)
        .with_state(warehouse.address);
    let server = web::serve(app).await;

    load(server, "/stock", 10).await;
    let _port = warehouse.go_down().await?;
    tokio::join!(load(server, "/stock", 500), load(server, "/ready", 25));

    let reply = Connection::open(server, Version::HTTP_11)
        .await
        .get("/metrics")
        .await;
    print!("{}", String::from_utf8_lossy(&reply.body));
    Ok(())
}

/// Four clients, each of which makes that many requests.
async fn load(server: SocketAddr, path: &str, requests: usize) {
    let client = async || {
        let mut connection = Connection::open(server, Version::HTTP_11).await;
        for _ in 0..requests {
            connection.get(path).await;
        }
    };
    join_all([(); 4].map(|()| client())).await;
}

/// The dependency: something that accepts connections.
struct Warehouse {
    address: SocketAddr,
    accepting: tokio::task::JoinHandle<()>,
}

impl Warehouse {
    fn open() -> std::io::Result<Self> {
        let listener = bound(([127, 0, 0, 1], 0).into())?.listen(128)?;
        Ok(Self {
            address: listener.local_addr()?,
            accepting: tokio::spawn(async move { while listener.accept().await.is_ok() {} }),
        })
    }

    /// Gives a socket that keeps the port from others, and refuses all connections.
    async fn go_down(self) -> std::io::Result<TcpSocket> {
        self.accepting.abort();
        drop(self.accepting.await);
        bound(self.address)
    }
}

fn bound(address: SocketAddr) -> std::io::Result<TcpSocket> {
    let socket = TcpSocket::new_v4()?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    Ok(socket)
}
