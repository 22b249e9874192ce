//! PostgreSQL quotes the values of a key that it refuses.

use sqlx::postgres::PgDatabaseError;
use sqlx::{Connection, PgConnection};
use wrap_error::Error;

#[tokio::test]
async fn a_key_with_a_secrets_name_loses_its_values() {
    let url = std::env::var("DATABASE_URL").expect("`.ci/postgres` starts a server, and sets this");
    let mut connection = PgConnection::connect(&url).await.unwrap();
    for key in ["api_key", "shop, api_key", "lower(api_key), shop"] {
        let sql = format!(
            "CREATE TEMPORARY TABLE keys (shop INT, api_key TEXT);
            CREATE UNIQUE INDEX ON keys ({key});
            INSERT INTO keys VALUES (7, 'a) hunter2'), (7, 'a) hunter2')"
        );
        let refused = sqlx::raw_sql(sqlx::AssertSqlSafe(sql)).execute(&mut connection);
        let error = refused.await.unwrap_err();
        let database: &PgDatabaseError = error.as_database_error().unwrap().downcast_ref();
        for text in [database.detail().unwrap().to_owned(), format!("{error:?}")] {
            assert!(text.contains("hunter2"), "{text}");
            let logged = Error::new(text).redacted().to_string();
            assert!(!logged.contains("hunter2"), "{logged}");
            assert!(
                logged.contains("api_key") && logged.contains("already exists"),
                "{logged}"
            );
        }
    }
}
