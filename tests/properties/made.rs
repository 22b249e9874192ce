//! Random programs that make, convert, drop and recover from errors which throw their sources away.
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

#[derive(Clone, Debug)]
enum Step {
    Make {
        place: u32,
        number: usize,
        keeps: bool,
    },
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
    ]
}

#[derive(Debug, Default)]
struct Record {
    lines: Vec<u32>,
    /// Outermost first, beginning with the error's own text.
    texts: Vec<String>,
    /// The case that the docs list: its line has made its twin since, whose cause it now gets.
    is_overtaken: bool,
}

/// Gives the error that the program ends with. With `is_distinct`, no two errors print alike.
async fn run(steps: Vec<Step>, last: Index, is_distinct: bool) -> (Made, Record) {
    let mut live = Vec::<(Made, Record)>::new();
    let first = Step::Make {
        place: 2,
        number: 0,
        keeps: false,
    };
    for (time, step) in [first].into_iter().chain(steps).enumerate() {
        let (error, mut record) = match step {
            Step::Make {
                place,
                number,
                keeps,
            } => {
                let number = if is_distinct { time } else { number };
                let cause = io::Error::other(format!("cause {time}."));
                let mut record = Record::default();
                record.lines.push(FIRST + place);
                record.lines.extend(keeps.then_some(KEEP));
                record.texts.extend((place >= 2).then(|| cause.to_string()));
                if keeps {
                    (
                        make_and_keep(place, number, cause).await.unwrap_err(),
                        record,
                    )
                } else {
                    (make(place, number, cause), record)
                }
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
        record.texts.insert(0, error.to_string());
        for (_, other) in &mut live {
            other.is_overtaken |= other.texts[0] == record.texts[0]
                && other.lines.last() == record.lines.last()
                && other.texts != record.texts;
        }
        live.push((error, record));
    }
    live.swap_remove(last.index(live.len()))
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
        let lines: Vec<_> = places.filter(|line| (FIRST..=KEEP).contains(line)).collect();
        let printed = format!("{error:#}");
        let texts: Vec<_> = printed.split(": ").skip(1).map(String::from).collect();

        prop_assert_eq!(&texts[0], &record.texts[0]);
        if is_distinct {
            prop_assert_eq!((lines, texts), (record.lines, record.texts));
        } else if !record.is_overtaken {
            prop_assert!(is_among(&lines, &record.lines), "{lines:?} of {record:?}");
            prop_assert!(is_among(&texts, &record.texts), "{texts:?} of {record:?}");
        }
    }
}
