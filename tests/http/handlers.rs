//! Everyday handlers, without the attribute.

use std::num::ParseIntError;

use anyhow::Context;
use axum::Json;
use axum::extract::rejection::JsonRejection;
use fixtures::web::VERSIONS;
use fixtures::{DbError, MARKER};
use http::StatusCode;
use wrap_error::http::Problem;
use wrap_error::prelude::*;
use wrap_error::{Error, Result};

use crate::{app, get, recorded};

#[tokio::test]
async fn each_way_to_fail_has_its_answer_and_a_frame_at_its_line() {
    const START: u32 = line!() + 3;
    fn fail(way: u32, json: Result<Json<u8>, JsonRejection>) -> Result<()> {
        match way {
            0 => Err(DbError).wrap_error()?,
            1 => None.or_problem(StatusCode::NOT_FOUND)?,
            2 => Err(DbError).or_problem(Problem::new(StatusCode::GONE))?,
            3 => Err(StatusCode::FORBIDDEN)?,
            4 => Err(DbError).context("loading")?,
            5 => _ = json?,
            _ => Err(StatusCode::OK)?,
        }
        Ok(())
    }
    for (way, status) in (0..).zip([500, 404, 410, 403, 500, 415, 500]) {
        let (layer, recorder) = recorded();
        let reply = get(
            app(move |json| async move { fail(way, json) }).layer(layer),
            VERSIONS[0],
        )
        .await;
        assert!(
            reply.problem()["status"] == status && !reply.mentions(MARKER),
            "{reply:?}"
        );

        let error = recorder.single();
        let place = error.frames().next().unwrap().location();
        assert_eq!(
            (place.file(), place.line(), error.frames().len()),
            (file!(), START + way, 2)
        );
        assert_eq!(error.find::<DbError>().is_some(), [0, 2, 4].contains(&way));
    }
}

#[test]
fn or_problem_keeps_the_error_as_the_cause_under_the_problem() {
    use std::error::Error as _;

    let problem = Problem::new(StatusCode::BAD_REQUEST).detail("A number, please.");
    let parsed: Result<u8> = "x".parse().or_problem(problem);
    let error = parsed.unwrap_err();
    assert!(error.source().unwrap().is::<ParseIntError>() && error.find::<Problem>().is_some());
    assert_eq!(
        format!("{error:#}"),
        "operation failed: 400 Bad Request: A number, please.: invalid digit found in string"
    );
    assert_eq!(Some(7).or_problem(StatusCode::NOT_FOUND).unwrap(), 7);
}

#[tokio::test]
async fn or_problem_on_one_of_ours_keeps_the_id_and_overrules_the_answer() {
    let inner = Error::from(Problem::new(StatusCode::FORBIDDEN).detail(MARKER));
    let error = Err::<(), _>(inner.clone())
        .or_problem(StatusCode::NOT_FOUND)
        .unwrap_err();
    let reply = get(app(error), VERSIONS[0]).await;
    assert!(reply.status == 404 && !reply.mentions(MARKER));
    assert_eq!(reply.problem()["error_id"], inner.id().to_string());
}

#[cfg(feature = "macros")]
#[tokio::test]
async fn a_question_mark_takes_a_status_under_the_attribute_too() {
    #[wrap_error::wrap_error]
    async fn handler() -> Result<String> {
        let number: u8 = "7".parse()?;
        Ok(number
            .checked_sub(9)
            .ok_or(StatusCode::NOT_FOUND)?
            .to_string())
    }
    assert_eq!(
        get(app(handler), VERSIONS[0]).await.problem()["status"],
        404
    );
}
