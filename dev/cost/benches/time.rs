//! Time per call.

use std::time::Duration;

use criterion::Criterion;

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
    });
}
