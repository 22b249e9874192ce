use std::future::ready;
use std::hint::black_box;

use wrap_error::wrap_error;

use crate::{Call, Case, Refused, answer, finish};

pub(crate) const CASES: &[Case] = &[
    Case::new("attribute, success", "bare", || calling(bare, true)),
    Case::new("attribute, success", "fn-error-context", || {
        calling(with_context, true)
    }),
    Case::new("attribute, success", "#[instrument(err)]", || {
        calling(instrumented, true)
    }),
    Case::new("attribute, success", "wrap-error", || {
        calling(wrapped, true)
    }),
    Case::new("attribute, success", "wrap-error, keep", || {
        calling(kept, true)
    }),
    Case::new("attribute, success", "wrap-error, note", || {
        calling(marked, true)
    }),
    Case::new("attribute, failure", "fn-error-context", || {
        calling(with_context, false)
    }),
    Case::new("attribute, failure", "wrap-error", || {
        calling(wrapped, false)
    }),
    Case::new("attribute, failure", "wrap-error, keep", || {
        calling(kept, false)
    }),
];

fn calling<E>(function: impl AsyncFn(bool) -> Result<u64, E> + 'static, succeed: bool) -> Call {
    Box::new(move || black_box(finish(function(succeed))).is_ok())
}

async fn bare(succeed: bool) -> Result<u64, Refused> {
    Ok(ready(answer(succeed)).await? + 1)
}

#[fn_error_context::context("load")]
async fn with_context(succeed: bool) -> anyhow::Result<u64> {
    Ok(ready(answer(succeed)).await? + 1)
}

#[tracing::instrument(err)]
async fn instrumented(succeed: bool) -> Result<u64, Refused> {
    Ok(ready(answer(succeed)).await? + 1)
}

#[wrap_error(|e| _ = black_box(e))]
async fn wrapped(succeed: bool) -> wrap_error::Result<u64> {
    Ok(ready(answer(succeed)).await? + 1)
}

#[wrap_error(|e| _ = black_box(e), keep = true)]
async fn kept(succeed: bool) -> anyhow::Result<u64> {
    Ok(ready(answer(succeed)).await? + 1)
}

#[wrap_error(|e| _ = black_box(e), note = true)]
async fn marked(succeed: bool) -> anyhow::Result<u64> {
    Ok(ready(answer(succeed)).await? + 1)
}
