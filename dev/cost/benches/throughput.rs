//! Requests per second over loopback sockets, as ratios within one run.
//!
//! The server has one thread, and the clients have another. The servers take turns in short rounds,
//! so a noisy moment hits them alike, and each ratio is the median of the rounds.

use std::net::SocketAddr;
use std::time::{Duration, Instant};
use std::{env, future, thread};

use cost::deployed::{hand_written, layer, subscriber, with_marked_handlers, with_our_errors};
use fixtures::web::{self, Connection};
use futures::future::join_all;
use http::Version;
use tokio::runtime::{Builder, Runtime};

const CONNECTIONS: usize = 32;
const ROUNDS: usize = 21;
const ROUND: Duration = Duration::from_millis(200);

fn main() {
    // Backtraces would be most of a 500's cost, and std reads its switch from the environment.
    if env::var("RUST_LIB_BACKTRACE").as_deref() != Ok("0") {
        let mut again = std::process::Command::new(env::current_exe().unwrap());
        return assert!(
            cost::set_backtraces(&mut again, false)
                .status()
                .unwrap()
                .success()
        );
    }
    tracing::subscriber::set_global_default(subscriber()).unwrap();
    let (server, clients) = (runtime(), runtime());
    let routers = [
        with_our_errors().layer(layer()),
        with_our_errors().layer(layer().compact_logs(true)),
        with_marked_handlers().layer(layer().compact_logs(true)),
        hand_written(),
        with_our_errors(),
    ];
    let addresses = routers.map(|router| server.block_on(web::serve(router.with_state(()))));
    thread::spawn(move || server.block_on(future::pending::<()>()));

    for (path, status) in [("/ok", 200), ("/error", 500), ("/missing", 404)] {
        let round = |_| addresses.map(|address| clients.block_on(rate(address, path, status)));
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        let median = |of: &dyn Fn(&[f64; 5]) -> f64| {
            let mut all: Vec<_> = rounds.iter().map(of).collect();
            all.sort_by(f64::total_cmp);
            all[ROUNDS / 2]
        };
        for (ours, event) in ["default", "compact", "marked, compact"]
            .into_iter()
            .enumerate()
        {
            println!(
                "{status}, {event}: {:>7.0} requests a second, {:.2} of the hand-written stack, {:.2} of no layer",
                median(&|rates| rates[ours]),
                median(&|rates| rates[ours] / rates[3]),
                median(&|rates| rates[ours] / rates[4]),
            );
        }
    }
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

/// The requests per second of one round.
async fn rate(address: SocketAddr, path: &str, status: u16) -> f64 {
    let open = |_| Connection::open(address, Version::HTTP_11);
    let connections = join_all((0..CONNECTIONS).map(open)).await;
    let start = Instant::now();
    let ask = async |mut connection: Connection| {
        let mut requests = 0_u32;
        while start.elapsed() < ROUND {
            assert_eq!(connection.get(path).await.status, status);
            requests += 1;
        }
        requests
    };
    let requests: u32 = join_all(connections.into_iter().map(ask))
        .await
        .iter()
        .sum();
    f64::from(requests) / start.elapsed().as_secs_f64()
}
