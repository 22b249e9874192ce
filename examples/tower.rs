//! A plain tower stack that fails with the user's own error type.
//!
//! `cargo run --example tower`

use std::time::Duration;

use tower::timeout::error::Elapsed;
use tower::{ServiceBuilder, ServiceExt};
use wrap_error::WrapErrorLayer;

#[derive(Debug, thiserror::Error)]
enum ShopError {
    #[error("the checkout is unavailable")]
    Checkout(#[from] wrap_error::Error),
}

#[derive(Debug, thiserror::Error)]
#[error("the card was declined")]
struct Declined;

struct Order {
    id: u64,
}

async fn charge(order: Order) -> Result<&'static str, Declined> {
    match order.id {
        1 => Ok("paid"),
        2 => Err(Declined),
        _ => std::future::pending().await,
    }
}

#[tokio::main]
async fn main() {
    let layer = WrapErrorLayer::with_callback(|e| {
        println!(
            "callback: {} (order {:?})",
            e.redacted(),
            e.context::<u64>()
        );
    });
    let checkout = ServiceBuilder::new()
        .layer(
            layer
                .name("checkout")
                .context(|order: &Order| order.id)
                .into_error::<ShopError>(),
        )
        .timeout(Duration::from_millis(50))
        .concurrency_limit(8)
        .service_fn(charge);

    for id in 1..=3 {
        let advice = match checkout.clone().oneshot(Order { id }).await {
            Ok(receipt) => receipt,
            Err(ShopError::Checkout(e)) if e.find::<Declined>().is_some() => "try another card",
            Err(ShopError::Checkout(e)) if e.find::<Elapsed>().is_some() => "try again later",
            Err(_) => "call us",
        };
        println!("order {id}: {advice}");
    }
}
