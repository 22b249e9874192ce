//! The server for `.ci/blame.py`. It prints its gRPC and its metrics address, and then its log.

use fixtures::gateway::Gateway;
use fixtures::{rpc, web};
use metrics_exporter_prometheus::PrometheusBuilder;
use tonic::transport::Server;
use wrap_error::WrapErrorLayer;

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    tracing_subscriber::fmt().json().flatten_event(true).init();
    let metrics = PrometheusBuilder::new().install_recorder()?;
    let metrics = web::serve(axum::Router::new().fallback(async move || metrics.render())).await;
    let (incoming, address) = rpc::listen().await;
    println!("{address} {metrics}");

    let layer = WrapErrorLayer::new().grpc();
    let server = Server::builder()
        .layer(layer)
        .add_service(Gateway::start().await);
    Ok(server.serve_with_incoming(incoming).await?)
}
