//! The kinds of function that take the attribute.

use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;

use fixtures::log::Log;
use futures::FutureExt;
use futures::future::BoxFuture;
use tracing::instrument;
use wrap_error::{Error, Result, wrap_error};

use crate::{MyError, assert_raised, line_of, notified, notify, query, query_later};

#[derive(Default)]
struct Store {
    calls: u8,
    failures: Vec<String>,
}

impl Store {
    fn alert(&self, error: &Error) {
        assert!(self.failures.is_empty());
        notify(error);
    }

    #[wrap_error(|e| self.alert(e))]
    fn shared(&self) -> Result<u8> {
        Ok(query()? + self.calls)
    }

    #[wrap_error(|e| self.failures.push(e.to_string()), name = "unique")]
    async fn unique(&mut self) -> Result<u8> {
        self.calls += 1;
        Ok(query_later().await?)
    }

    #[wrap_error(|e| self.alert(e))]
    async fn owned(self) -> Result<u8> {
        Ok(query_later().await? + self.calls)
    }

    #[wrap_error(notify)]
    fn consumed(mut self) -> Result<Self> {
        self.calls = query()?;
        Ok(self)
    }

    #[wrap_error(notify)]
    async fn boxed(self: Box<Self>) -> Result<Box<Self>> {
        query_later().await?;
        Ok(self)
    }

    #[wrap_error(|e| self.alert(e))]
    async fn counted(self: Arc<Self>) -> Result<u8> {
        Ok(query_later().await? + self.calls)
    }

    #[wrap_error(notify)]
    fn local(self: &Rc<Self>) -> Result<u8> {
        Ok(query()? + self.calls)
    }

    #[wrap_error(notify)]
    async fn pinned(mut self: Pin<&mut Self>) -> Result<()> {
        self.calls = query_later().await?;
        Ok(())
    }
}

#[tokio::test]
async fn methods_take_every_kind_of_self_and_the_callback_may_use_it() {
    assert_raised(Store::default().shared());
    assert_raised(Store::default().owned().await);
    assert_raised(Store::default().consumed());
    assert_raised(Box::<Store>::default().boxed().await);
    assert_raised(Arc::<Store>::default().counted().await);
    assert_raised(Rc::<Store>::default().local());
    assert_raised(Pin::new(&mut Store::default()).pinned().await);

    let mut store = Store::default();
    store.unique().await.unwrap_err();
    assert_eq!(
        (store.calls, store.failures),
        (1, vec!["unique failed".into()])
    );
}

#[tokio::test]
async fn generics_trait_impls_and_default_methods() {
    trait Source {
        type Item;

        fn next(&self) -> Result<Self::Item>;

        #[wrap_error(notify)]
        async fn pair<const N: usize>(&self, _: [u8; N]) -> Result<(u8, Self::Item), MyError>
        where
            Self::Item: Clone,
        {
            Ok((query_later().await?, self.next()?))
        }
    }
    impl<T: std::str::FromStr<Err: Into<tower::BoxError> + 'static>> Source for Vec<T> {
        type Item = T;

        #[wrap_error(notify)]
        fn next(&self) -> Result<Self::Item> {
            Ok("x".parse()?)
        }
    }
    assert!(
        notified(Vec::<u8>::new().next())
            .find::<std::num::ParseIntError>()
            .is_some()
    );
    assert_raised(Vec::<u8>::new().pair([0]).await);
}

#[tokio::test]
async fn async_trait_methods() {
    #[async_trait::async_trait]
    trait Repository: Sync {
        async fn load(&self, id: u8) -> Result<u8, MyError>;
        async fn count(&mut self) -> Result<&u8>;

        #[instrument(skip(self), err, ret)]
        #[wrap_error(notify)]
        async fn by_default(&self, (a, b): (u8, u8)) -> Result<u8> {
            Ok(query_later().await? + a + b)
        }
    }
    #[async_trait::async_trait]
    impl Repository for Store {
        #[instrument(skip(self))]
        #[wrap_error(|e| self.alert(e), context = id)]
        async fn load(&self, id: u8) -> Result<u8, MyError> {
            Ok(query_later().await? + self.calls + id)
        }

        #[wrap_error(|e| self.alert(e))]
        async fn count(&mut self) -> Result<&u8> {
            self.calls = query_later().await?;
            Ok(&1)
        }
    }
    let store: &mut dyn Repository = &mut Store::default();
    assert_eq!(notified(store.load(7).await).context::<u8>(), Some(&7));
    assert_raised(store.by_default((1, 2)).await);
    assert_raised(store.count().await);
}

#[tokio::test]
async fn functions_that_end_in_an_async_block() {
    type Sendable = Box<dyn Send>;
    type Aliased = BoxFuture<'static, Result<u8>>;

    #[wrap_error(notify, context = text.len())]
    fn opaque(
        text: &str,
        started: &mut bool,
    ) -> impl Future<Output = Result<usize>> + Send + use<> {
        *started = true;
        let text = text.to_owned();
        async move { Ok(text.len() + usize::from(query_later().await?)) }
    }
    #[wrap_error(notify)]
    fn borrowing(n: &u8) -> impl Future<Output = Result<impl Copy, MyError>> {
        async { Ok(query_later().await? + *n) }
    }
    #[wrap_error(notify)]
    fn pinned() -> Pin<Box<dyn Future<Output = Result<Sendable>>>> {
        Box::pin(async { Ok(Box::new(query_later().await?)) })
    }
    #[wrap_error(notify)]
    fn boxed() -> BoxFuture<'static, Result<u8>> {
        async { Ok(query_later().await?) }.boxed()
    }
    #[wrap_error(notify)]
    fn aliased() -> Aliased {
        Box::pin(async { Ok(query_later().await?) })
    }

    let mut started = false;
    let future = opaque("four", &mut started);
    assert!(started);
    assert_eq!(notified(future.await).context::<usize>(), Some(&4));
    assert_raised(borrowing(&1).await);
    assert_raised(pinned().await);
    assert_raised(boxed().await);
    assert_raised(aliased().await);
}

#[tokio::test]
async fn it_stacks_with_instrument_in_either_order() {
    const START: u32 = line!();
    #[wrap_error(notify)]
    #[instrument]
    async fn above(n: u8) -> Result<u8, MyError> {
        Ok(query_later().await? + n)
    }
    #[instrument(err)]
    #[wrap_error(notify)]
    async fn below(n: u8) -> Result<u8, MyError> {
        Ok(query_later().await? + n)
    }
    #[wrap_error(notify)]
    #[instrument(err)]
    fn above_now(n: u8) -> Result<u8, MyError> {
        Ok(query()? + n)
    }
    #[instrument(err)]
    #[wrap_error(notify)]
    fn below_now(n: u8) -> Result<u8, MyError> {
        Ok(query()? + n)
    }
    let log = Log::start();
    let errors = [
        notified(above(1).await),
        notified(below(1).await),
        notified(above_now(1)),
        notified(below_now(1)),
    ];
    assert_eq!(errors.map(|error| line_of(&error) - START), [4, 9, 14, 19]);
    assert_eq!(
        log.text().matches(r#""span":{"n":1,"#).count(),
        3,
        "{}",
        log.text()
    );
}
