//! Errors that print alike never get each other's lines or causes.

use std::io;

use axum::response::{IntoResponse, Response};
use http::StatusCode;
use wrap_error::{track_from, wrap_error};

use crate::{causes, disk, failure, lines, note};

#[derive(Debug, thiserror::Error)]
#[error("sorry{0}")]
struct Api(String);

#[track_from]
impl From<io::Error> for Api {
    fn from(_: io::Error) -> Self {
        Self(String::new())
    }
}

#[track_from]
impl Api {
    fn at_row(row: usize) -> Self {
        Self(format!(" for row {row}"))
    }
}

impl IntoResponse for Api {
    fn into_response(self) -> Response {
        note(&self);
        StatusCode::CONFLICT.into_response()
    }
}

const FULL: u32 = line!() + 2;
fn full() -> Result<(), Api> {
    Ok(disk("full")?)
}

fn down() -> Result<(), Api> {
    Ok(disk("down")?)
}

async fn seen(handler: fn() -> Result<(), Api>) -> (String, Vec<u32>) {
    let error = failure(async move || handler()).await;
    (causes(&error), lines(&error))
}

#[tokio::test]
async fn two_lines_that_pass_one_question_mark_are_no_retry() {
    const SHARED: u32 = line!() + 3;
    #[wrap_error(keep = true)]
    fn load(step: fn() -> Result<(), Api>) -> Result<(), Api> {
        step()?;
        Ok(())
    }
    assert_eq!(
        seen(|| load(full).and(load(down))).await,
        ("sorry".into(), vec![SHARED])
    );
}

#[tokio::test]
async fn a_line_that_was_pushed_out_leaves_its_twin_in_doubt_and_no_other() {
    fn flood() -> Result<(), Api> {
        (0..200).for_each(|row| drop(Api::at_row(row)));
        Ok(())
    }
    assert_eq!(
        seen(|| full().and(flood()).and(down())).await,
        ("sorry".into(), vec![])
    );
    assert_eq!(
        seen(|| flood().and(full())).await,
        ("sorry: full".into(), vec![FULL])
    );
    assert_eq!(seen(|| full().or(flood()).and(full())).await.1, [FULL]);
}

#[tokio::test]
async fn a_line_inside_an_ok_leaves_its_twin_in_doubt_and_goes_to_no_error() {
    #[wrap_error(keep = true)]
    fn collect() -> Result<Result<(), Api>, Api> {
        Ok(full())
    }
    assert_eq!(
        seen(|| collect()?.and(down())).await,
        ("sorry".into(), vec![])
    );
    assert_eq!(
        seen(|| collect()?.or(Err(Api(String::new())))).await,
        ("sorry".into(), vec![])
    );
}

#[tokio::test]
async fn a_function_that_succeeded_before_still_gives_its_line() {
    const LINE: u32 = line!() + 3;
    #[wrap_error(keep = true)]
    fn find(row: Option<()>) -> Result<(), Api> {
        row.ok_or(Api::at_row(7))?;
        Ok(())
    }
    assert_eq!(seen(|| find(Some(())).and(find(None))).await.1, [LINE]);
}

#[tokio::test]
async fn under_keep_each_question_mark_of_a_chain_has_its_own_line() {
    const LINE: u32 = line!() + 6;
    #[wrap_error(keep = true)]
    #[rustfmt::skip]
    fn chain() -> Result<(), Api> {
        std::fs::exists("no such file")
            .map(|_| Some("full"))?
            .map_or(Ok(()), disk)?;
        Ok(())
    }
    assert_eq!(seen(chain).await, ("sorry: full".into(), vec![LINE]));
}
