//! An axum and a tonic service that have their own errors, before and after two lines each.
//!
//! `cargo run --example existing --features axum,testing,tonic`

#![allow(clippy::duplicate_mod, reason = "each service is built twice")]

mod store;
#[cfg(test)]
mod tests;
mod visit;

#[path = "."]
mod before {
    const ADOPTED: bool = false;
    pub mod lookup;
    pub mod notes;
}

#[path = "."]
mod after {
    const ADOPTED: bool = true;
    pub mod lookup;
    pub mod notes;
}

use store::Store;
use wrap_error::Error;
use wrap_error::testing::Recorder;

/// What the client was sent before and after, and what the callback heard.
struct Comparison {
    before: Vec<String>,
    after: Vec<String>,
    heard: Vec<Error>,
}

async fn compare_http() -> Comparison {
    let (old, new, recorder) = (Store::open(), Store::open(), Recorder::new());
    let before = fixtures::web::serve(before::notes::app(old.clone(), recorder.callback())).await;
    let after = fixtures::web::serve(after::notes::app(new.clone(), recorder.callback())).await;
    Comparison {
        before: visit::over_http(before, &old).await,
        after: visit::over_http(after, &new).await,
        heard: recorder.errors(),
    }
}

async fn compare_grpc() -> Comparison {
    let (old, new, recorder) = (Store::open(), Store::open(), Recorder::new());
    let before = before::lookup::serve(old.clone(), recorder.callback()).await;
    let after = after::lookup::serve(new.clone(), recorder.callback()).await;
    Comparison {
        before: visit::over_grpc(before, &old).await,
        after: visit::over_grpc(after, &new).await,
        heard: recorder.errors(),
    }
}

#[tokio::main]
async fn main() {
    // The default hook would print the panics, in among the output.
    std::panic::set_hook(Box::new(|_| {}));

    let start = |answer: &str| answer.lines().next().unwrap_or("nothing").to_owned();
    for (requests, seen) in [
        (&visit::PATHS[..], compare_http().await),
        (&visit::IDS, compare_grpc().await),
    ] {
        // The first request succeeds.
        for (n, error) in (1..).zip(&seen.heard) {
            let (before, after) = (&seen.before[n], &seen.after[n]);
            let after = if before == after {
                "the same".into()
            } else {
                start(after)
            };
            println!(
                "{:?}\n  before:   {}\n  after:    {after}",
                requests[n],
                start(before)
            );
            println!("  callback: {error:#}");
        }
    }
}
