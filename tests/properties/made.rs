//! Random programs that make, convert, join, collect and drop errors which throw their sources away.
//!
//! Each error has a record of its own lines and causes. No report may have any other.

use std::io;

use axum::response::IntoResponse;
use http::{Request, StatusCode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use tokio::task::yield_now;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, note_cause, track_from, wrap_error};

/// Errors print alike if they have the same number and depth.
#[derive(Debug, thiserror::Error)]
#[error("error {number} at depth {depth}")]
struct Made {
    number: usize,
    depth: usize,
}

#[track_from]
impl Made {
    fn new(number: usize) -> Self {
        Self { number, depth: 0 }
    }

    fn after(number: usize, _: io::Error) -> Self {
        Self::new(number)
    }

    fn built(self) -> Self {
        self
    }
}

#[track_from]
impl From<Box<Made>> for Made {
    fn from(inner: Box<Made>) -> Self {
        let depth = inner.depth + 1;
        Self { depth, ..*inner }
    }
}

const FIRST: u32 = line!() + 3;
fn make(place: u32, number: usize, cause: io::Error) -> Made {
    match place {
        0 => Made::new(number),
        1 => Made::new(number),
        2 => Made::after(number, cause),
        _ => Made::after(number, cause),
    }
}

const CONVERT: u32 = line!() + 3;
fn convert(place: u32, error: Made) -> Result<(), Made> {
    match place {
        0 => Err(Box::new(error))?,
        1 => Err(Box::new(error))?,
        _ => std::hint::black_box(Err(Box::new(error))).map_err(Made::from),
    }
}

const KEEP: u32 = line!() + 4;
#[wrap_error(keep = true)]
async fn make_and_keep(place: u32, number: usize, cause: io::Error) -> Result<(), Made> {
    yield_now().await;
    Err(make(place, number, cause))
}

const PASS: u32 = line!() + 3;
#[wrap_error(keep = true)]
fn pass(result: Result<(), Made>) -> Result<(), Made> {
    result?;
    Ok(())
}

#[wrap_error(keep = true)]
fn collect(place: u32, number: usize, cause: io::Error) -> Result<Made, Made> {
    Ok(make(place, number, cause))
}

/// Pushes all 64 lines out.
fn flood() {
    #[track_from]
    #[derive(Debug, thiserror::Error)]
    #[error(transparent)]
    struct Noise(#[from] io::Error);
    (0..70).for_each(|n| drop(Noise::from(io::Error::other(format!("noise {n}")))));
}

#[derive(Clone, Debug)]
enum Step {
    Make {
        place: u32,
        number: usize,
        keeps: bool,
    },
    /// Makes two errors at once, from these places, which both pass the line of `make_and_keep`.
    Join([u32; 2], usize),
    /// Makes an error that a `keep` function returns inside its `Ok`.
    Collect(u32, usize),
    /// Takes an error through a `keep` function that didn't make it.
    Pass(Index),
    Flood,
    Convert(Index, u32),
    Build(Index),
    Drop(Index),
    Wait,
}

fn step() -> impl Strategy<Value = Step> {
    let make = |(place, number, keeps)| Step::Make {
        place,
        number,
        keeps,
    };
    prop_oneof![
        4 => (0..4_u32, 0..2_usize, any::<bool>()).prop_map(make),
        3 => (any::<Index>(), 0..3_u32).prop_map(|(which, place)| Step::Convert(which, place)),
        1 => any::<Index>().prop_map(Step::Build),
        2 => any::<Index>().prop_map(Step::Drop),
        1 => Just(Step::Wait),
        2 => ([0..4_u32, 0..4_u32], 0..2_usize).prop_map(|(places, number)| Step::Join(places, number)),
        1 => (0..4_u32, 0..2_usize).prop_map(|(place, number)| Step::Collect(place, number)),
        1 => any::<Index>().prop_map(Step::Pass),
        1 => Just(Step::Flood),
    ]
}

#[derive(Debug, Default)]
struct Record {
    lines: Vec<u32>,
    /// Outermost first, beginning with the error's own text.
    texts: Vec<String>,
    /// The case that the docs list: the same lines have made its twin since, whose cause it now gets.
    is_overtaken: bool,
    /// It has come a way on which its lines may be lost, even if no error prints alike.
    is_doubtful: bool,
}

impl Record {
    fn new(place: u32, keeps: bool, cause: &io::Error) -> Self {
        Self {
            lines: [FIRST + place]
                .into_iter()
                .chain(keeps.then_some(KEEP))
                .collect(),
            texts: Vec::from_iter((place >= 2).then(|| cause.to_string())),
            ..Self::default()
        }
    }
}

fn add(live: &mut Vec<(Made, Record)>, error: Made, mut record: Record) {
    record.texts.insert(0, error.to_string());
    for (_, other) in &mut *live {
        other.is_overtaken |= other.texts[0] == record.texts[0]
            && other.lines == record.lines
            && other.texts != record.texts;
    }
    live.push((error, record));
}

/// Gives the error that the program ends with. With `is_distinct`, no two errors print alike.
async fn run(steps: Vec<Step>, last: Index, is_distinct: bool) -> (Made, Record) {
    let mut live = Vec::<(Made, Record)>::new();
    let mut has_flooded = false;
    let first = Step::Make {
        place: 2,
        number: 0,
        keeps: false,
    };
    for (time, step) in [first].into_iter().chain(steps).enumerate() {
        let number = |number, n| if is_distinct { 2 * time + n } else { number };
        let cause = |n: usize| io::Error::other(format!("cause {time}.{n}."));
        let (error, record) = match step {
            Step::Make {
                place,
                number: chosen,
                keeps,
            } => {
                let error = if keeps {
                    make_and_keep(place, number(chosen, 0), cause(0))
                        .await
                        .unwrap_err()
                } else {
                    make(place, number(chosen, 0), cause(0))
                };
                (error, Record::new(place, keeps, &cause(0)))
            }
            Step::Join(places, chosen) => {
                let call = |n: usize| make_and_keep(places[n], number(chosen, n), cause(n));
                let (first, second) = futures::join!(call(0), call(1));
                add(
                    &mut live,
                    first.unwrap_err(),
                    Record::new(places[0], true, &cause(0)),
                );
                (second.unwrap_err(), Record::new(places[1], true, &cause(1)))
            }
            Step::Collect(place, chosen) => {
                let mut record = Record::new(place, false, &cause(0));
                record.is_doubtful = true;
                (collect(place, number(chosen, 0), cause(0)).unwrap(), record)
            }
            Step::Pass(which) => {
                let (error, mut record) = live.swap_remove(which.index(live.len()));
                record.texts.remove(0);
                record.lines.push(PASS);
                record.is_doubtful = true;
                (pass(Err(error)).unwrap_err(), record)
            }
            Step::Flood => {
                flood();
                has_flooded = true;
                continue;
            }
            Step::Convert(which, place) => {
                let (error, mut record) = live.swap_remove(which.index(live.len()));
                record.lines.extend((place < 2).then_some(CONVERT + place));
                (convert(place, error).unwrap_err(), record)
            }
            Step::Build(which) => {
                let (error, mut record) = live.swap_remove(which.index(live.len()));
                record.texts.remove(0);
                (error.built(), record)
            }
            Step::Drop(which) if live.len() > 1 => {
                live.swap_remove(which.index(live.len()));
                continue;
            }
            Step::Drop(_) | Step::Wait => {
                yield_now().await;
                continue;
            }
        };
        add(&mut live, error, record);
    }
    let (error, mut record) = live.swap_remove(last.index(live.len()));
    record.is_doubtful |= has_flooded;
    (error, record)
}

/// The report of the program's error, which is noted, carried or returned, by the `way`.
fn report(steps: &[Step], last: Index, way: u8, is_distinct: bool) -> (Error, Record) {
    let (recorder, (send, records)) = (Recorder::new(), std::sync::mpsc::channel());
    let handler = service_fn(async |_| {
        let (error, record) = run(steps.to_vec(), last, is_distinct).await;
        send.send(record).unwrap();
        match way {
            0 => note_cause!(error),
            1 => return Ok((StatusCode::CONFLICT, Error::new(error), ()).into_response()),
            _ => return Err(error),
        }
        Ok(StatusCode::CONFLICT.into_response())
    });
    let layer = WrapErrorLayer::with_callback(recorder.callback()).http();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    drop(runtime.block_on(layer.layer(handler).oneshot(Request::new(()))));
    (recorder.single(), records.recv().unwrap())
}

fn is_among<T: PartialEq>(some: &[T], all: &[T]) -> bool {
    let mut all = all.iter();
    some.iter().all(|one| all.any(|other| other == one))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8 * crate::config().cases, ..crate::config() })]

    #[test]
    fn a_report_has_no_line_and_no_cause_of_another_error(
        steps in vec(step(), 0..24),
        last: Index,
        way in 0..3_u8,
        is_distinct: bool,
    ) {
        let (error, record) = report(&steps, last, way, is_distinct);
        let places = error.frames().map(|frame| frame.location().line());
        let lines: Vec<_> = places.filter(|line| (FIRST..=PASS).contains(line)).collect();
        let printed = format!("{error:#}");
        let causes = printed.split("; earlier at ").next().unwrap();
        let texts: Vec<_> = causes.split(": ").skip(1).map(String::from).collect();

        prop_assert_eq!(&texts[0], &record.texts[0]);
        if is_distinct && !record.is_doubtful {
            prop_assert_eq!((lines, texts), (record.lines, record.texts));
        } else if !record.is_overtaken {
            prop_assert!(is_among(&lines, &record.lines), "{lines:?} of {record:?}");
            prop_assert!(is_among(&texts, &record.texts), "{texts:?} of {record:?}");
        }
    }
}
