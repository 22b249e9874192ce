//! One layer on a real axum server: what the log, the client and the callback each see.
//!
//! `cargo run --example quickstart --features axum`

use std::sync::mpsc;
use std::time::Duration;

use axum::{Router, routing::get};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tower::ServiceBuilder;
use wrap_error::{Error, WrapErrorLayer};

#[derive(Debug, thiserror::Error)]
#[error("the password of user `shop` was refused")]
struct DatabaseError;

async fn fails() -> Result<String, Error> {
    Err(Error::new(DatabaseError))
}

async fn panics() -> String {
    panic!("the cart has no lines")
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    tracing_subscriber::fmt().without_time().init();
    wrap_error::install_panic_hook();

    let (sender, reported) = mpsc::channel();
    let layer = WrapErrorLayer::with_callback(move |e| _ = sender.send(e.clone())).http();
    let app = Router::new()
        .route("/good", get("hello"))
        .route("/fails", get(fails))
        .route("/panics", get(panics))
        .route("/hangs", get(std::future::pending::<()>))
        .layer(
            ServiceBuilder::new()
                .layer(layer)
                .timeout(Duration::from_millis(100)),
        );

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    tokio::spawn(axum::serve(listener, app).into_future());

    for path in ["/good", "/fails", "/panics", "/hangs"] {
        println!("\nGET {path}");
        let mut stream = TcpStream::connect(address).await?;
        let request =
            format!("GET {path} HTTP/1.1\r\nhost: {address}\r\nconnection: close\r\n\r\n");
        stream.write_all(request.as_bytes()).await?;
        let mut response = String::new();
        stream.read_to_string(&mut response).await?;

        let status = response.split(' ').nth(1).unwrap_or_default();
        let body = response.lines().last().unwrap_or_default();
        println!("  client:   {status} {body}");
        match reported.try_recv() {
            Ok(error) => println!("  callback: [{}] {}", error.id(), error.redacted()),
            Err(_) => println!("  callback: not called"),
        }
    }
    Ok(())
}
