//! A mixed load on real servers: every failure is reported, and memory doesn't grow with the load.

#![cfg(all(feature = "axum", feature = "tonic"))]

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::routing::get;
use fixtures::faulty::Faulty;
use fixtures::process::alone;
use fixtures::rpc::{self, Echo, Kind, ProbeServer};
use fixtures::web::{self, Connection, VERSIONS, request};
use fixtures::{DbError, blow_up};
use futures::future::join_all;
use futures::{FutureExt, StreamExt};
use tokio::sync::watch;
use tonic::Status;
use tower::ServiceExt;
use wrap_error::{Error, Phase, WrapErrorLayer};

const CLIENTS: usize = 4;
const ROUNDS: usize = 25;

/// How many errors, panics and cancellations there were.
type Tally = [usize; 3];

/// Each round has, on each of two HTTP versions, two errors, two panics and a disconnect.
async fn http_load(layer: WrapErrorLayer, rounds: usize) -> Tally {
    let body = |point: Faulty| get(move || point.oneshot(()).map(Result::unwrap));
    let router = Router::new()
        .route("/ok", get("fine"))
        .route("/error", get(async || Error::new(DbError)))
        .route("/panic", get(async || blow_up::<()>()))
        .route("/body/error", body(Faulty::BodyError))
        .route("/body/panic", body(Faulty::BodyPanic))
        .route("/body/hang", body(Faulty::BodyHangs));
    let address = web::serve(router.layer(layer.http())).await;
    let client = async |_| {
        for version in VERSIONS.into_iter().cycle().take(2 * rounds) {
            let mut connection = Connection::open(address, version).await;
            for (path, status) in [("/error", 500), ("/panic", 500), ("/ok", 200)] {
                assert_eq!(connection.get(path).await.status, status);
            }
            drop(
                connection
                    .start(request("GET", "/body/hang"))
                    .await
                    .unwrap(),
            );
            for path in ["/body/error", "/body/panic"] {
                let mut connection = Connection::open(address, version).await;
                connection.try_send(request("GET", path)).await.unwrap_err();
            }
        }
    };
    join_all((0..CLIENTS).map(client)).await;
    [4, 4, 2].map(|each| each * rounds * CLIENTS)
}

/// Each round has an error and a panic in each of four kinds of call, and a disconnect.
async fn grpc_load(layer: WrapErrorLayer, rounds: usize) -> Tally {
    let failures: [fn() -> Status; 2] = [|| Error::new(DbError).into(), blow_up];
    let mut addresses = Vec::new();
    for fail in failures {
        let (incoming, address) = rpc::listen().await;
        let mut server = tonic::transport::Server::builder().layer(layer.clone().grpc());
        let probe = ProbeServer::new(Echo::failing_with(fail));
        tokio::spawn(server.add_service(probe).serve_with_incoming(incoming));
        addresses.push(address);
    }
    let client = async |_| {
        for _ in 0..rounds {
            let channels: Vec<_> = addresses.iter().copied().map(rpc::channel).collect();
            for (channel, kind) in channels
                .iter()
                .flat_map(|c| Kind::ALL.map(|kind| (c, kind)))
            {
                assert!(kind.call(channel, &["a", "fail"]).await.status.is_some());
                assert!(kind.call(channel, &["a"]).await.status.is_none());
            }
            let mut texts = Kind::Download
                .start(&channels[0], &["a", "hang"])
                .await
                .unwrap();
            texts.next().await.unwrap().unwrap();
        }
    };
    join_all((0..CLIENTS).map(client)).await;
    [4, 4, 1].map(|each| each * rounds * CLIENTS)
}

/// Runs servers and clients on this thread, and returns the most memory that they held at once.
fn peak_bytes(load: &impl AsyncFn(WrapErrorLayer, usize) -> Tally, rounds: usize) -> u64 {
    let run = async {
        let tally = Arc::new(watch::Sender::new(Tally::default()));
        let mut seen = tally.subscribe();
        let layer = WrapErrorLayer::with_callback(move |e| {
            let kind = if e.phase() == Phase::Cancelled {
                2
            } else {
                usize::from(e.is_panic())
            };
            tally.send_modify(|tally| tally[kind] += 1);
        });
        let expected = load(layer.report_cancelled(true), rounds).await;
        let all_in = |seen: &Tally| seen.iter().sum::<usize>() >= expected.iter().sum();
        // The last disconnects are still on their way. If one never comes, the tally will show it.
        drop(tokio::time::timeout(Duration::from_secs(60), seen.wait_for(all_in)).await);
        (expected, seen)
    };
    let memory = allocation_counter::measure(|| {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap();
        let (expected, seen) = runtime.block_on(run);
        drop(runtime);
        assert_eq!(*seen.borrow(), expected);
    });
    memory.bytes_max
}

fn soak(load: impl AsyncFn(WrapErrorLayer, usize) -> Tally) {
    let [once, tenfold] = [ROUNDS, 10 * ROUNDS].map(|rounds| peak_bytes(&load, rounds));
    println!("peak bytes: {once}, and {tenfold} at ten times the load");
    assert!(tenfold < once + once / 4);
}

#[test]
fn http() {
    alone(false, || soak(http_load));
}

#[test]
fn grpc() {
    alone(false, || soak(grpc_load));
}
