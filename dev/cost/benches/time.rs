//! Time per call.

use std::thread;
use std::time::{Duration, Instant};

use cost::layer;
use criterion::Criterion;
use tower::Layer;
use wrap_error::WrapErrorLayer;

fn main() {
    cost::in_each_setting(|cases| {
        let mut criterion = Criterion::default()
            .warm_up_time(Duration::from_millis(500))
            .measurement_time(Duration::from_secs(2))
            .configure_from_args();
        for case in &cases {
            let mut call = case.prepare();
            criterion
                .benchmark_group(case.group)
                .bench_function(case.name, |b| b.iter(&mut call));
        }
        if cases[0].group == "layer, success" {
            let mut group = criterion.benchmark_group("layer, success on two threads");
            for (name, layer) in [
                ("wrap-error", layer::stateless()),
                ("capturing callback", layer::capturing()),
            ] {
                group.bench_function(name, |b| {
                    b.iter_custom(|calls| on_two_threads(&layer, calls))
                });
            }
        }
    });
}

/// The time in which each of two threads makes that many calls through one layer.
fn on_two_threads(shared: &WrapErrorLayer, calls: u64) -> Duration {
    let work = || {
        let mut call = layer::calling(shared.layer(layer::inner()), true);
        (0..calls).for_each(|_| assert!(call()));
    };
    let start = Instant::now();
    thread::scope(|scope| {
        scope.spawn(work);
        work();
    });
    start.elapsed()
}
