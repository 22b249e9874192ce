//! Instructions and atomic writes per call, counted by valgrind's callgrind.
//!
//! Each case runs twice, with different numbers of calls, and the difference leaves out the setup.
//! The profiles stay in `target/tmp`, for `callgrind_annotate`.
//!
//! It fails if a deployed case's share of the hand-written stack is more than a tenth above the one
//! in `shares.txt`. With `--record`, it writes that file. It also fails if any call, the first
//! included, resolves a backtrace's symbols, or if a control that does so goes unnoticed.

use std::backtrace::Backtrace;
use std::hint::black_box;
use std::process::Command;
use std::{env, fs};

const CHILD: &str = "COST_CASE";
/// The task of a child that does resolve symbols.
const CONTROL: &str = "control";
const FEW: u64 = 200;
const MANY: u64 = 2200;
const SHARES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/shares.txt");

/// Shares that are promised, whatever is recorded.
const CEILINGS: [(&str, f64); 4] = [
    ("deployed, success: marked handler", 0.55),
    ("deployed, 500: wrap-error", 0.75),
    ("deployed, 500 with a source: marked tuple, unmasked", 0.95),
    ("deployed, 500 with a source: marked tuple, masked", 1.25),
];

fn main() {
    if let Ok(task) = env::var(CHILD) {
        if task == CONTROL {
            return drop(black_box(Backtrace::force_capture().to_string()));
        }
        let (index, calls) = task.split_once(' ').unwrap();
        let mut call = cost::cases().nth(index.parse().unwrap()).unwrap().prepare();
        return (0..calls.parse().unwrap()).for_each(|_: u64| _ = call());
    }
    let filter = env::args()
        .skip(1)
        .find(|arg| !arg.starts_with('-'))
        .unwrap_or_default();
    let is_wanted = |group: &str| group.contains(&filter);
    assert!(
        cost::cases().any(|case| is_wanted(case.group)),
        "no case's group has `{filter}` in its name"
    );
    let control = profile(CONTROL, CONTROL, true);
    assert!(
        resolves_symbols(&control),
        "the check misses a backtrace that is printed"
    );
    let (mut peer, mut shares) = (f64::NAN, Vec::new());
    for (index, case) in cost::cases()
        .enumerate()
        .filter(|(_, case)| is_wanted(case.group))
    {
        let [few, many] = [FEW, MANY].map(|calls| count(index, calls, case.wants_backtraces()));
        let [instructions, atomics] = [0, 1].map(|n| (many[n] - few[n]) / (MANY - FEW) as f64);
        print!(
            "{index:>2} {:<32}{:<32}{instructions:>7.0} instructions{atomics:>4.0} atomic writes",
            case.group, case.name,
        );
        if case.name == cost::deployed::PEER {
            peer = instructions;
        } else if case.group.starts_with("deployed") {
            print!("{:>7.3} of the stack", instructions / peer);
            shares.push((
                format!("{}: {}", case.group, case.name),
                instructions / peer,
            ));
        }
        println!();
    }
    if env::args().any(|arg| arg == "--record") {
        let line = |(case, share): &(String, f64)| format!("{share:.3} {case}\n");
        fs::write(SHARES, shares.iter().map(line).collect::<String>()).unwrap();
    }
    check(&shares, is_wanted);
}

fn check(shares: &[(String, f64)], is_wanted: impl Fn(&str) -> bool) {
    let recorded = fs::read_to_string(SHARES).unwrap();
    // A case that is renamed or removed must not take its limit along unnoticed.
    let names = recorded.lines().map(|line| line.split_once(' ').unwrap().1);
    for name in names.chain(CEILINGS.map(|(name, _)| name)) {
        let (group, _) = name.split_once(": ").unwrap();
        let has_run = shares.iter().any(|(case, _)| case == name);
        assert!(
            has_run || !is_wanted(group),
            "`{name}` has a limit, and no case"
        );
    }
    for (case, share) in shares {
        let mut lines = recorded.lines().filter_map(|line| line.split_once(' '));
        let line = lines.find(|(_, name)| name == case);
        let (limit, _) = line.unwrap_or_else(|| panic!("`{case}` has no recorded share"));
        let ceiling = CEILINGS.iter().find(|(name, _)| name == case);
        assert!(
            ceiling.is_none_or(|(_, ceiling)| share <= ceiling),
            "`{case}` takes {share:.3} of the hand-written stack, which is above its ceiling"
        );
        assert!(
            *share <= 1.1 * limit.parse::<f64>().unwrap(),
            "`{case}` has risen from {limit} to {share:.3} of the hand-written stack"
        );
    }
}

/// Runs a child under callgrind, and gives the profile, whose file ends in `name`.
fn profile(name: &str, task: &str, backtraces: bool) -> String {
    let file = format!("{}/callgrind.{name}", env!("CARGO_TARGET_TMPDIR"));
    let status = cost::set_backtraces(&mut Command::new("valgrind"), backtraces)
        .args(["--quiet", "--tool=callgrind", "--collect-bus=yes"])
        .arg(format!("--callgrind-out-file={file}"))
        .arg(env::current_exe().unwrap())
        .env(CHILD, task)
        .status()
        .expect("this benchmark needs valgrind");
    assert!(status.success());
    fs::read_to_string(file).unwrap()
}

/// That takes 100 ms or more, but only the first time, which a difference would leave out.
fn resolves_symbols(profile: &str) -> bool {
    profile.contains("symbolize::gimli::resolve")
}

fn count(index: usize, calls: u64, backtraces: bool) -> Vec<f64> {
    let profile = profile(
        &index.to_string(),
        &format!("{index} {calls:05}"),
        backtraces,
    );
    assert!(!resolves_symbols(&profile), "case {index} resolves symbols");
    let summary = profile
        .lines()
        .find_map(|line| line.strip_prefix("summary: "))
        .unwrap();
    summary
        .split(' ')
        .map(|count| count.parse().unwrap())
        .collect()
}
