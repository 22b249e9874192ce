//! A service with its own errors and answers, before and after it gains a layer and a few lines.
//!
//! `cargo run --example existing --features axum,macros,tonic`
//!
//! Its notes have a thiserror enum, in `error.rs`, and are served over HTTP and gRPC. Its tags have
//! a struct with constructors, in `tags.rs`. Its pins have marked handlers that fail with bare
//! statuses, in `pins.rs`. Each is made to fail in all the ways of `faults.rs`.

#![allow(clippy::duplicate_mod, reason = "the service is built twice")]

mod faults;
mod store;
#[cfg(test)]
mod tests;
mod visit;

/// The service without the lines that are under `ADOPTED` or `if_adopted!`.
#[path = "."]
mod before {
    const ADOPTED: bool = false;
    macro_rules! if_adopted {
        (#[$new:meta] $($item:tt)*) => { $($item)* };
    }
    mod error;
    pub mod grpc;
    pub mod http;
    mod notes;
    mod pins;
    mod tags;
}

#[path = "."]
mod after {
    const ADOPTED: bool = true;
    macro_rules! if_adopted {
        ($item:item) => {
            $item
        };
    }
    mod error;
    pub mod grpc;
    pub mod http;
    mod notes;
    mod pins;
    mod tags;
}

use faults::{Fault, OF_NOTES, OF_PINS, OF_TAGS};
use fixtures::log::Log;
use serde_json::Value;
use store::Store;

/// What the client was sent for each fault, before and after, and what was logged.
struct Comparison {
    before: Vec<String>,
    after: Vec<String>,
    events: Vec<Value>,
}

async fn compare_http(faults: &[Fault]) -> Comparison {
    let (old, new, log) = (Store::open(), Store::open(), Log::start());
    Comparison {
        before: visit::over_http(before::http::app(old.clone()), &old, faults).await,
        after: visit::over_http(after::http::app(new.clone()), &new, faults).await,
        events: log.events(),
    }
}

async fn compare_grpc() -> Comparison {
    let (old, new, log) = (Store::open(), Store::open(), Log::start());
    Comparison {
        before: visit::over_grpc(before::grpc::serve(old.clone()).await, &old).await,
        after: visit::over_grpc(after::grpc::serve(new.clone()).await, &new).await,
        events: log.events(),
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let notes = [compare_http(&OF_NOTES).await, compare_grpc().await];
    let others = [compare_http(&OF_TAGS).await, compare_http(&OF_PINS).await];
    for seen in notes.into_iter().chain(others) {
        for (n, event) in seen.events.iter().enumerate() {
            let field = |name: &str| event[name].as_str().unwrap_or_default();
            let is_same = seen.before[n] == seen.after[n];
            println!("{} {}", field("level"), field("message"));
            if let Some(line) = event["code.line.number"].as_u64() {
                println!("  at {}:{line}", field("code.file.path"));
            }
            println!("  fingerprint {}", field("error.fingerprint"));
            println!(
                "  the answer {}",
                if is_same {
                    "is as it was"
                } else {
                    "has changed"
                }
            );
        }
    }
}
