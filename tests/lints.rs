//! The attribute adds no warning and hides none.
//!
//! `.ci/run` has clippy check this file twice, with the `macros` feature and without. A new warning
//! fails one run, and so does a lost one, through its `#[expect]`.

#![deny(
    clippy::pedantic,
    unused,
    unused_qualifications,
    unused_results,
    unreachable_pub
)]
#![deny(unfulfilled_lint_expectations)]
#![allow(dead_code)]

use std::future::ready;

use anyhow::Result;
#[cfg(feature = "macros")]
use wrap_error::{track_from, wrap_error};

fn notify(_: &wrap_error::Error) {}

#[cfg_attr(feature = "macros", wrap_error(notify, context = text.len()))]
fn clean(text: &str, _unused: u8, (a, mut b): (u8, u8)) -> Result<u8> {
    const BASE: u8 = 1;
    b += text.parse::<u8>()?;
    Ok(BASE + a + b)
}

#[cfg_attr(feature = "macros", wrap_error(|e| assert!(e.is_panic())))]
async fn clean_async(text: String, _: u8, other: &str) -> Result<u8> {
    let first = (ready(text.parse::<u8>()).await.or("1".parse()))?;
    Ok(first + other.parse::<u8>()?)
}

#[cfg_attr(feature = "macros", wrap_error)]
fn clean_block(text: &str) -> impl Future<Output = Result<u8>> {
    let parsed = text.parse::<u8>();
    async move { Ok(parsed? + 1) }
}

#[cfg_attr(feature = "macros", wrap_error)]
fn clean_braces(text: &str) -> Result<u8> {
    let number: u8 = { text.parse() }?;
    Ok(number
        + match text {
            "" => "1".parse::<u8>(),
            _ => text.parse(),
        }?)
}

#[cfg_attr(feature = "macros", wrap_error)]
fn diverges() -> Result<u8> {
    unimplemented!()
}

#[expect(unused_variables)]
#[cfg_attr(feature = "macros", wrap_error)]
async fn unused_argument(text: &str, unused: u8) -> Result<u8> {
    Ok(ready(text).await.parse()?)
}

#[expect(unused_variables)]
#[cfg_attr(feature = "macros", wrap_error)]
fn named_like_a_method(text: &str, parse: u8) -> Result<u8> {
    Ok(text.parse()?)
}

#[expect(unused_mut)]
#[cfg_attr(feature = "macros", wrap_error)]
async fn needless_mut(mut text: &str) -> Result<u8> {
    Ok(ready(text).await.parse()?)
}

#[expect(unreachable_code)]
#[cfg_attr(feature = "macros", wrap_error)]
fn unreachable(text: &str) -> Result<u8> {
    return Ok(text.parse()?);
    Ok(1)
}

#[expect(unused_must_use)]
#[cfg_attr(feature = "macros", wrap_error)]
fn ignored_result(text: &str) -> Result<u8> {
    text.parse::<u8>();
    Ok(text.parse()?)
}

#[expect(clippy::needless_pass_by_value)]
#[cfg_attr(feature = "macros", wrap_error)]
fn by_value(text: String) -> Result<u8> {
    Ok(text.parse()?)
}

#[expect(clippy::ptr_arg)]
#[cfg_attr(feature = "macros", wrap_error)]
fn pointer_argument(text: &String) -> Result<u8> {
    Ok(text.parse()?)
}

#[expect(clippy::unused_async)]
#[cfg_attr(feature = "macros", wrap_error)]
async fn never_awaits(text: &str) -> Result<u8> {
    Ok(text.parse()?)
}

#[expect(clippy::needless_return)]
#[cfg_attr(feature = "macros", wrap_error)]
fn needless_return(text: &str) -> Result<u8> {
    let number = text.parse()?;
    return Ok(number);
}

#[expect(clippy::needless_return)]
#[cfg_attr(feature = "macros", wrap_error)]
async fn needless_return_async(text: &str) -> Result<u8> {
    return Ok(ready(text).await.parse()?);
}

#[expect(clippy::let_and_return)]
#[cfg_attr(feature = "macros", wrap_error)]
fn let_and_return(text: &str) -> Result<u8> {
    let result = Ok(text.parse()?);
    result
}

#[expect(clippy::items_after_statements)]
#[cfg_attr(feature = "macros", wrap_error)]
fn late_item(text: &str) -> Result<u8> {
    let number: u8 = text.parse()?;
    const BASE: u8 = 1;
    Ok(number + BASE)
}

#[expect(clippy::cast_possible_truncation)]
#[cfg_attr(feature = "macros", wrap_error)]
fn inside_a_question(text: &str) -> Result<u8> {
    Ok((text.len() as u16).try_into()?)
}

#[expect(clippy::useless_conversion)]
#[cfg_attr(feature = "macros", wrap_error)]
fn useless_conversion(text: &str) -> Result<u8> {
    let number: u8 = text.parse::<u8>()?.into();
    Ok(number)
}

#[expect(clippy::useless_conversion)]
#[cfg_attr(feature = "macros", wrap_error)]
fn useless_conversion_of_an_argument(number: u8) -> Result<u8> {
    let number: u8 = number.into();
    Ok(number + "1".parse::<u8>()?)
}

#[expect(clippy::useless_conversion)]
#[cfg_attr(feature = "macros", wrap_error)]
fn useless_conversion_in_an_operand(text: String) -> Result<u8> {
    Ok(String::from(text).parse()?)
}

#[expect(clippy::semicolon_if_nothing_returned)]
#[cfg_attr(feature = "macros", wrap_error)]
fn no_semicolon(text: &str) -> Result<u8> {
    if text.is_empty() {
        std::fs::remove_file(text)?
    }
    Ok(1)
}

#[expect(clippy::semicolon_if_nothing_returned)]
#[cfg_attr(feature = "macros", wrap_error)]
fn no_semicolon_and_no_question(text: &str) -> Result<u8> {
    if text.is_empty() {
        std::thread::yield_now()
    }
    Ok(text.parse()?)
}

#[expect(clippy::single_match)]
#[cfg_attr(feature = "macros", wrap_error)]
fn single_match(text: Option<&str>) -> Result<u8> {
    match text {
        Some(text) => std::fs::remove_file(text)?,
        None => {}
    }
    Ok(1)
}

#[expect(clippy::single_match)]
#[cfg_attr(feature = "macros", wrap_error)]
fn single_match_on_a_question(text: &str) -> Result<u8> {
    match text.parse::<u8>()?.checked_add(1) {
        Some(_) => std::thread::yield_now(),
        None => {}
    }
    Ok(1)
}

#[expect(clippy::single_match)]
#[cfg_attr(feature = "macros", wrap_error)]
fn single_match_on_a_bare_question(text: Result<Option<u8>>) -> Result<u8> {
    match text? {
        Some(_) => std::thread::yield_now(),
        None => {}
    }
    Ok(1)
}

#[cfg_attr(feature = "macros", wrap_error(notify, keep = true, name = NAME))]
async fn clean_kept(text: String, (a, b): (u8, u8)) -> Result<u8> {
    let first: u8 = ready(text.parse()).await?;
    Ok(first + a + { b.to_string().parse::<u8>() }?)
}

#[cfg_attr(feature = "macros", wrap_error)]
fn clean_conversion(text: &str) -> Result<u8> {
    if text.is_empty() {
        return Ok("1".parse()?);
    }
    Ok(text.parse()?)
}

#[cfg_attr(feature = "macros", wrap_error(keep = true))]
fn clean_exits(way: u8) -> Result<u8, u8> {
    if way == 0 {
        return Err(1);
    }
    match way {
        1 => Err(way + 1),
        2 => Err(if way > 1 { 3 } else { 4 }),
        _ => Ok(way),
    }
}

#[expect(clippy::needless_return)]
#[cfg_attr(feature = "macros", wrap_error)]
fn needless_return_of_an_err(error: anyhow::Error) -> Result<u8> {
    return Err(error);
}

#[expect(unused_parens, clippy::double_parens)]
#[cfg_attr(feature = "macros", wrap_error)]
fn parentheses_in_an_err(error: anyhow::Error) -> Result<u8> {
    Err((error))
}

#[allow(clippy::cast_possible_truncation)]
#[cfg_attr(feature = "macros", wrap_error(keep = true))]
fn an_err_that_starts_like_a_statement(way: u8) -> Result<u8, u32> {
    if way == 0 {
        return Err(if way > 1 { 3 } else { 4 } + u32::from(way));
    }
    match way {
        1 => Err(if way > 1 { 3 } else { 4 } + u32::from(way)),
        _ => Err(match way {
            2 => u64::from(way) << 40,
            _ => 3,
        } as u32),
    }
}

#[cfg_attr(feature = "macros", wrap_error(keep = true))]
fn clean_unit(way: u8) -> Result<u8, ()> {
    if way == 0 {
        return Err(());
    }
    match way {
        1 => Ok(way),
        _ => Err(()),
    }
}

#[expect(clippy::needless_return)]
#[cfg_attr(feature = "macros", wrap_error(keep = true))]
fn needless_return_of_a_unit() -> Result<u8, ()> {
    return Err(());
}

#[cfg_attr(feature = "macros", wrap_error(note = true))]
async fn clean_marked(text: &str, stored: Result<u8, ()>) -> Result<u8, u8> {
    let first: u8 = ready(text).await.parse().map_err(|_| 1)?;
    let Some(second) = first.checked_add(stored.map_err(|()| 2)?) else {
        tracing::warn!("too large");
        return Err(3);
    };
    match text.parse::<u8>() {
        Ok(number) => tracing::info!(number),
        Err(error) => wrap_error::note_cause!(error),
    }
    match second {
        0 => (if first > 1 { Ok(1) } else { Err(()) }).map_err(|()| 4),
        1 => first.checked_sub(text.parse().unwrap_or(1)).ok_or(5),
        2 => unreachable!(),
        _ => loop {
            if ready(second).await > 7 {
                break stored.map_err(|()| 6);
            }
        },
    }
}

fn checked(text: &str, limit: usize) -> Result<u8, u8> {
    u8::try_from(text.len().min(limit)).or(Err(1))
}

fn unit((): ()) -> Result<u8, u8> {
    checked("", 1)
}

#[cfg_attr(feature = "macros", wrap_error(note = true))]
async fn clean_with_parts_apart(texts: Vec<String>, request: http::Request<()>) -> Result<u8, u8> {
    let limit = texts.len();
    let first = checked(texts.concat().trim(), limit)?;
    let second = match checked("", limit) {
        Ok(0) => checked("none", texts.capacity()),
        Ok(_) => Ok(first),
        Err(error) => Err(error + 1),
    }?;
    let stored = checked(&texts[0].repeat(2), limit);
    let all = texts.iter().map(|text| {
        let length = checked(text, limit)?;
        if length > second {
            checked("", 1)
        } else {
            unit(())
        }
    });
    let sum: u8 = all.sum::<Result<u8, u8>>().inspect_err(|error| {
        tracing::warn!(error);
    })?;
    let (joined, ()) = tokio::try_join!(ready(checked("", sum.into())), async {
        let _ = ready(checked("", 1)).await?;
        Ok(())
    })?;
    tokio::select! {
        () = ready(()) => tracing::info!("ready"),
        length = ready(joined) => { let _ = checked("", length.into())?; }
        () = std::future::pending() => return Err(2),
    }
    let each = async |text: &str| checked(ready(text).await, limit);
    let _ = ready(request).await;
    stored?.checked_add(each("").await?).ok_or(3)
}

#[cfg_attr(feature = "macros", wrap_error(note = true))]
fn allowed_to_be_unreachable(text: &str) -> Result<u8, u8> {
    return text.parse().map_err(|_| 1);
    #[allow(unreachable_code)]
    Err(2)
}

#[expect(clippy::let_and_return)]
#[cfg_attr(feature = "macros", wrap_error(note = true))]
fn let_and_return_when_marked(text: &str) -> Result<u8, u8> {
    tracing::info!(text);
    let result = text.parse().map_err(|_| 1);
    result
}

#[expect(clippy::needless_return)]
#[cfg_attr(feature = "macros", wrap_error(note = true))]
fn needless_return_when_marked(text: &str) -> Result<u8, u8> {
    return text.parse().map_err(|_| 1);
}

#[expect(dead_code)]
#[cfg_attr(feature = "macros", track_from)]
fn a_free_function(_: std::fmt::Error) -> Made {
    Made(1)
}

struct Large([u8; 512]);

impl std::str::FromStr for Made {
    type Err = Large;

    #[cfg_attr(feature = "macros", wrap_error(keep = true))]
    fn from_str(text: &str) -> Result<Self, Large> {
        text.parse().map(Self).or(Err(Large([0; 512])))
    }
}

#[cfg_attr(feature = "macros", wrap_error(keep = true))]
async fn clean_large(way: u8) -> Result<u8, Large> {
    ready(way).await.checked_add(1).ok_or(Large([0; 512]))
}

#[expect(clippy::result_large_err)]
#[cfg_attr(feature = "macros", wrap_error(keep = true))]
fn large() -> Result<u8, Large> {
    Err(Large([0; 512]))
}

#[derive(Debug)]
struct Made(u8);

#[derive(Debug)]
struct Error;

#[forbid(unused_mut)]
#[cfg_attr(feature = "macros", track_from)]
impl Error {
    #[cfg_attr(not(doc), inline, track_caller)]
    fn placed(_: u8, _text: &str) -> Self {
        Self
    }

    #[expect(dead_code)]
    fn never_called() -> Self {
        Self
    }

    #[tracing::instrument(skip(a), fields(length = text.len()))]
    fn instrumented((a, b): (u8, u8), text: &str, _: Large) -> Self {
        Self::placed(a + b, text)
    }

    fn of_another<B: TryFrom<u8>>() -> B::Error {
        B::try_from(0).err().unwrap()
    }
}

/// rustc's own lints are checked whenever this file is built, as clippy sees no expansion here.
#[cfg_attr(feature = "macros", track_from)]
impl Made {
    fn clean(_error: std::fmt::Error, _: u8, (a, mut b): (u8, u8)) -> Self {
        b += a;
        if b == 0 {
            return Self(1);
        }
        Self(b)
    }

    fn diverges() -> Self {
        unimplemented!()
    }

    fn allowed(#[allow(unused_variables)] error: std::fmt::Error) -> Self {
        Self(1)
    }

    #[expect(unused_variables)]
    fn unused_argument(error: std::fmt::Error) -> Self {
        Self(1)
    }

    #[expect(unused_mut)]
    fn needless_mut(mut n: u8) -> Self {
        Self(n)
    }

    #[expect(unreachable_code)]
    fn unreachable() -> Self {
        return Self(1);
        Self(2)
    }

    #[expect(clippy::needless_return, clippy::needless_pass_by_value)]
    fn for_clippy(text: String) -> Self {
        return Self(text.as_bytes()[0]);
    }
}

const NAME: &str = "kept";

struct Parser;

impl Parser {
    #[expect(clippy::unused_self)]
    #[cfg_attr(feature = "macros", wrap_error)]
    fn unused_self(&self, text: &str) -> Result<u8> {
        Ok(text.parse()?)
    }
}

struct Transaction {
    is_open: bool,
}

impl Drop for Transaction {
    fn drop(&mut self) {
        assert!(!self.is_open);
    }
}

/// Only `Drop` reads what these assign.
impl Transaction {
    #[cfg_attr(feature = "macros", wrap_error(note = true))]
    async fn commit(mut self, text: &str) -> Result<u8> {
        let rows = ready(text).await.parse::<u8>()?;
        self.is_open = false;
        Ok(rows)
    }

    #[cfg_attr(feature = "macros", wrap_error)]
    fn close(mut other: Self, text: &str) -> Result<u8> {
        other.is_open = false;
        Ok(text.parse()?)
    }
}
