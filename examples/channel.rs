//! An async callback, too slow to run inside a request.
//!
//! `cargo run --example channel`

use std::time::Duration;

use futures::StreamExt;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::{Error, WrapErrorLayer};

async fn send_alert(error: Error) {
    tokio::time::sleep(Duration::from_millis(20)).await;
    println!("alert: {}", error.redacted());
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let (callback, mut errors) = wrap_error::channel(3);
    let alerts = tokio::spawn(async move {
        while let Some(error) = errors.next().await {
            send_alert(error).await;
        }
        println!("{} errors found the queue full", errors.dropped());
    });

    let export = service_fn(async |job: u8| Err::<(), _>(format!("no space for job {job}")));
    let export = WrapErrorLayer::with_callback(callback)
        .name("export")
        .layer(export);
    for job in 1..=5 {
        if let Err(error) = export.clone().oneshot(job).await {
            println!("job {job}: {error}");
        }
    }

    // The stream ends when the last clone of the callback is gone.
    drop(export);
    alerts.await.unwrap();
}
