//! Helpers that an exit doesn't call directly. Their failures are earlier ones, and never the cause.
//! Each error here prints like every other.

use std::time::Duration;

use anyhow::Context;
use axum::extract::Path;
use futures::future::{join_all, try_join_all};
use futures::{FutureExt, TryFutureExt};
use tokio::time::timeout;
use wrap_error::wrap_error;

use crate::{Foreign, check, earlier, event, fail, load, read, save, unmarked};

const LONG: Duration = Duration::from_secs(60);
const BARE: &str = "internal error";
const FULL: &str = "internal error: full";

fn retry(mut attempt: impl FnMut() -> Result<(), Foreign>) -> Result<(), Foreign> {
    attempt().or_else(|_| attempt())
}

async fn retry_async(attempt: impl AsyncFn() -> Result<(), Foreign>) -> Result<(), Foreign> {
    _ = attempt().await;
    attempt().await
}

macro_rules! or_database {
    ($cached:expr) => {
        $cached.or_else(unmarked)
    };
}

macro_rules! in_time {
    ($future:expr) => {
        timeout(LONG, $future).await.unwrap()
    };
}

macro_rules! require {
    ($condition:expr) => {
        if !$condition {
            return Err(Foreign::Internal);
        }
    };
}

#[tokio::test]
#[rustfmt::skip]
async fn a_failure_that_reaches_the_exit_any_other_way_is_logged_with_its_line() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let later = async { _ = save("cold"); load("full").await };
        match case {
            0 => timeout(LONG, load("full")).await.map_err(|_| Foreign::NotFound)??,
            1 => return timeout(LONG, load("full")).await.expect("in time"),
            2 => timeout(LONG, later).await.unwrap()?,
            3 => in_time!(load("full"))?,
            4 => _ = try_join_all(["full"].map(load)).await?,
            5 => _ = try_join_all((0..99).map(|n| async move { if n == 7 { load("full").await?; } Ok::<_, Foreign>(n) })).await?,
            6 => _ = tokio::try_join!(async { _ = save("cold"); Ok(()) }, load("full"))?,
            7 => return join_all(["full"].map(load)).await.into_iter().try_for_each(|done| done),
            8 => return tokio::select! { done = load("full") => done, () = std::future::pending() => Ok(()) },
            9 => tokio::select! { _ = load("cold") => { load("full").await?; } },
            10 => match save("cold") { Ok(()) => Ok(()), Err(_) => load("full").await }?,
            11 => load("full").await.inspect_err(|_| { _ = save("cold"); }).and(Ok(()))?,
            12 => load("full").await.context(format!("{:?}", save("cold").ok())).foreign()?,
            13 => retry(|| { _ = save("cold"); save("full") })?,
            16 => save("full").context("x".parse().unwrap_or_else(|_| case.pow(1))).foreign()?,
            14 => _ = ["full"].into_iter().next().map(save).transpose()?,
            15 => _ = serde_json::json!({ "saved": save("full")? }),
            _ => ["full"].iter().try_for_each(|text| save(text))?,
        }
        Ok(())
    }
    trait Foreignly {
        fn foreign(self) -> Result<(), Foreign>;
    }
    impl Foreignly for anyhow::Result<()> {
        fn foreign(self) -> Result<(), Foreign> {
            self.or(Err(Foreign::Internal))
        }
    }
    for case in 0..18 {
        let (event, mark) = (event(handler, case).await, if case < 13 { "load" } else { "save" });
        assert_eq!(read(&event).0, BARE, "case {case}");
        assert!(earlier(&event).contains(&format!("{mark}: {FULL}")), "case {case}: {event}");
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn one_that_was_recovered_from_is_logged_too_and_the_exit_has_its_own_line() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        match case {
            0 => save("cold").or(unmarked(0))?, // <0>
            1 => unmarked(0).or(save("cold"))?, // <1>
            2 => unmarked(0).and(save("cold"))?, // <2>
            3 => unmarked((1, [&load("cold").await]))?, // <3>
            4 => match save("cold") { Ok(()) => Ok(()), Err(_) => unmarked(0) }?, // <4>
            5 => if let Err(error) = save("cold") { unmarked(error) } else { Ok(()) }?, // <5>
            6 => { _ = save("cold"); unmarked(0) }?, // <6>
            7 => (save("cold"), unmarked(0)).1?, // <7>
            8 => save("cold").into_iter().chain([()]).try_for_each(unmarked)?, // <8>
            9 => load("cold").or_else(|_| async { unmarked(0) }).await?, // <9>
            10 => unmarked(0).inspect_err(|_| if save("cold").is_ok() { unreachable!() })?, // <10>
            11 => unmarked(0).map_err(|error| { _ = save("cold"); error })?, // <11>
            12 => retry(|| save("cold").or(unmarked(0)))?, // <12>
            13 => retry(|| { _ = save("cold"); unmarked(0)?; Ok(()) })?, // <13>
            14 => retry_async(async || { _ = save("cold"); unmarked(0) }).await?, // <14>
            15 => timeout(LONG, async { _ = load("cold").await; unmarked(0) }).await.unwrap()?, // <15>
            16 => or_database!(save("cold"))?, // <16>
            17 => return or_database!(load("cold").await), // <17>
            18 => require!(save("cold").is_ok()), // <18>
            19 => _ = format!("{}", match save("cold") { Ok(()) => 1, Err(_) => return unmarked(0) }), // <19>
            20 => require!(match load("cold").await { Ok(()) => true, Err(_) => return unmarked(0) }), // <20>
            21 => tokio::select! { _ = load("cold") => return Err(Foreign::Internal) }, // <21>
            22 => retry(|| or_database!(save("cold")))?, // <22>
            23 => match save("cold") { Ok(()) => Ok(()), Err(_) => or_database!(save("cold")) }?, // <23>
            24 => timeout(LONG, load("cold").or_else(|_| async { unmarked(0) })).await.unwrap()?, // <24>
            25 => _ = tokio::try_join!(load("cold").unwrap_or_else(|_| ()).map(Ok), async { load("cold").await.or(unmarked(0)) })?, // <25>
            26 => load("cold").or_else(futures::future::err).map_err(|_| Foreign::Internal).await?, // <26>
            _ => tokio::select! { () = async {} => { _ = save("cold"); unmarked(0)?; } }, // <27>
        }
        Ok(())
    }
    let marks: Vec<_> = (0..28).map(|case| case.to_string()).collect();
    check(handler, &marks.iter().map(|mark| (BARE, &**mark)).collect::<Vec<_>>()).await;
    for case in 0..28 {
        let event = event(handler, case).await;
        let is_logged = earlier(&event).iter().any(|failure| failure.ends_with(": internal error: cold"));
        assert!(is_logged, "case {case}: {event}");
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn a_head_that_succeeds_in_the_end_passes_nothing_to_what_fails_after_it() {
    fn look_up() -> Result<Option<u8>, Foreign> {
        Ok(save("cold").ok().map(|()| 1))
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let mut texts = vec!["cold"];
        let flaky = || texts.pop().map_or(Ok(()), save);
        match case {
            0 => retry(flaky).and_then(unmarked), // <then>
            1 => retry(flaky).and(unmarked(0)), // <and>
            2 => look_up()?.map(drop).ok_or(Foreign::Internal), // <tried>
            3 => timeout(LONG, load("full")).await.or(Err(Foreign::NotFound)).and_then(|done| done), // <flattened>
            _ => timeout(LONG, load("full")).await.map_err(|_| Foreign::NotFound)?.map(drop), // <timed>
        }
    }
    check(handler, &[(BARE, "then"), (BARE, "and"), (BARE, "tried"), (BARE, "flattened"), (BARE, "timed")]).await;
}

#[tokio::test]
#[rustfmt::skip]
async fn a_macro_in_a_condition_has_its_own_line_on_each_round() {
    macro_rules! next {
        ($row:expr) => {
            match $row { Ok(row) => row, Err(_) => return Err(Foreign::Internal) }
        };
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let mut rows = vec![fail("gone").map(|()| None), Ok(Some(1))];
        if case == 0 {
            while let Some(row) = next!(rows.pop().unwrap()) { // <let>
                tracing::trace!(row);
                _ = save("cold");
            }
        }
        while case == 1 && next!(rows.pop().unwrap()).is_some() { // <while>
            tracing::trace!("round");
        }
        match save("cold") {
            Err(_) if next!(rows.remove(0)).is_some() => Ok(()), // <guard>
            _ => Ok(()),
        }
    }
    check(handler, &[(BARE, "let"), (BARE, "while"), (BARE, "guard")]).await;
}
