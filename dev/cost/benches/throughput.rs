//! Requests per second over loopback sockets, as ratios within one run.
//!
//! This process is the server, on one thread, and `wrk` is the client. The servers take turns in
//! short rounds, so a noisy moment hits them alike. Each ratio is the median of the rounds.

use std::net::SocketAddr;
use std::process::Command;
use std::{env, future, thread};

use cost::deployed::{hand_written, layer, subscriber, with_marked_handlers, with_our_errors};
use fixtures::web;
use tokio::runtime::Builder;

const ROUNDS: usize = 15;

fn main() {
    // Backtraces would be most of a 500's cost, and std reads its switch from the environment.
    if env::var("RUST_LIB_BACKTRACE").as_deref() != Ok("0") {
        let mut again = Command::new(env::current_exe().unwrap());
        cost::set_backtraces(&mut again, false).args(env::args().skip(1));
        return assert!(again.status().unwrap().success());
    }
    tracing::subscriber::set_global_default(subscriber()).unwrap();
    let server = Builder::new_current_thread().enable_all().build().unwrap();
    let routers = [
        hand_written(),
        with_our_errors().layer(layer()),
        with_marked_handlers().layer(layer()),
    ];
    let addresses = routers.map(|router| server.block_on(web::serve(router.with_state(()))));
    thread::spawn(move || server.block_on(future::pending::<()>()));

    let filter = env::args().skip(1).find(|arg| !arg.starts_with('-'));
    for (path, status) in [("/ok", "200"), ("/error", "500")] {
        if filter.as_ref().is_some_and(|filter| filter != status) {
            continue;
        }
        let round = |_| addresses.map(|address| rate(address, path, status != "200"));
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        for (index, name) in [(1, "wrap-error"), (2, "marked handler")] {
            let mut shares = Vec::from_iter(rounds.iter().map(|rates| rates[index] / rates[0]));
            shares.sort_by(f64::total_cmp);
            let [low, median, high] = [1, 2, 3].map(|quarter| shares[quarter * ROUNDS / 4]);
            println!(
                "{status}, {name}: {median:.2} of the hand-written stack, quartiles {low:.2} and {high:.2}"
            );
        }
    }
}

/// The requests per second of one round.
fn rate(address: SocketAddr, path: &str, fails: bool) -> f64 {
    let mut wrk = Command::new("wrk");
    wrk.args(["-t1", "-c32", "-d1s", &format!("http://{address}{path}")]);
    let output = wrk.output().expect("this benchmark needs wrk");
    let report = String::from_utf8(output.stdout).unwrap();
    assert_eq!(report.contains("Non-2xx"), fails, "{report}");
    let rate = report
        .lines()
        .find_map(|line| line.strip_prefix("Requests/sec:"));
    rate.expect("wrk prints a rate").trim().parse().unwrap()
}
