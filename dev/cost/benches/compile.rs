//! The time that `cargo check` takes for 200 functions under each attribute.

use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

const FUNCTIONS: usize = 200;
const RUNS: usize = 15;

/// The first is the peer. Each has an attribute and the features to check with.
const CASES: [(&str, &str); 8] = [
    ("#[tracing::instrument(err)]", ""),
    ("", ""),
    ("#[wrap_error::wrap_error]", ""),
    ("#[wrap_error::wrap_error]", "wrap-error/registry"),
    ("#[wrap_error::wrap_error(keep = true)]", ""),
    (
        "#[wrap_error::wrap_error(keep = true)]",
        "wrap-error/registry",
    ),
    ("#[wrap_error::wrap_error(note = true)]", ""),
    (
        "#[wrap_error::wrap_error(note = true)]",
        "wrap-error/registry",
    ),
];

fn main() {
    let root = format!("{}/../..", env!("CARGO_MANIFEST_DIR"));
    let package = format!("{}/compile", env!("CARGO_TARGET_TMPDIR"));
    let manifest = format!(
        "[package]\nname = 'functions'\nedition = '2024'\n[workspace]\n\
         [dependencies]\nanyhow = '1'\ntracing = '0.1'\nwrap-error.path = '{root}'\n"
    );
    fs::create_dir_all(format!("{package}/src")).unwrap();
    fs::write(format!("{package}/Cargo.toml"), manifest).unwrap();
    fs::copy(
        format!("{root}/Cargo.lock"),
        format!("{package}/Cargo.lock"),
    )
    .unwrap();

    // The cases take turns, so a slow spell of the machine falls on them all. The fastest run
    // counts, which also leaves out the one that built the dependencies.
    let mut fastest = [Duration::MAX; CASES.len()];
    for _ in 0..RUNS {
        for ((attribute, features), fastest) in CASES.into_iter().zip(&mut fastest) {
            *fastest = check(&package, attribute, features).min(*fastest);
        }
    }
    for ((attribute, features), time) in CASES.into_iter().zip(fastest) {
        let share = time.div_duration_f64(fastest[0]);
        println!(
            "{attribute:<42}{features:<22}{:>6} ms{share:>6.2}",
            time.as_millis()
        );
    }
}

fn check(package: &str, attribute: &str, features: &str) -> Duration {
    let function = |n| {
        format!(
            "{attribute}
            pub async fn load{n}(path: &str, offset: u64) -> anyhow::Result<u64> {{
                let text = std::future::ready(std::fs::read_to_string(path)).await?;
                Ok(text.trim().parse::<u64>()? + offset + {n})
            }}\n"
        )
    };
    let source: String = (0..FUNCTIONS).map(function).collect();
    fs::write(format!("{package}/src/lib.rs"), source).unwrap();

    let start = Instant::now();
    let status = Command::new(env!("CARGO"))
        .args(["check", "--quiet", "--features", features])
        .env("CARGO_INCREMENTAL", "0")
        .current_dir(package)
        .status();
    assert!(status.unwrap().success());
    start.elapsed()
}
