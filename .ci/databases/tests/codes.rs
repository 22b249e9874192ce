//! sqlx's errors differ only in a code and a text. The code counts, and the text doesn't.

use std::collections::HashSet;

use sqlx::{Connection, PgConnection, SqliteConnection};
use wrap_error::{Error, Fingerprint};

const SETUP: &str =
    "CREATE TEMPORARY TABLE users (name TEXT UNIQUE NOT NULL, age INT CHECK (age > 0));
    INSERT INTO users VALUES ('ann', 1), ('bob', 1)";

/// Each row has statements that fail by one fault.
const FAULTS: [&[&str]; 4] = [
    &[
        "INSERT INTO users VALUES ('ann', 1)",
        "INSERT INTO users VALUES ('bob', 1)",
    ],
    &["INSERT INTO users VALUES (NULL, 1)"],
    &[
        "INSERT INTO users VALUES ('eve', 0)",
        "INSERT INTO users VALUES ('\n    code: 7,\n', -1)",
    ],
    &["SELECT * FROM orders", "SELECT * FROM carts"],
];

/// Checks the error as it is, and under context.
async fn check(mut run: impl AsyncFnMut(&'static str) -> sqlx::Result<()>) {
    run(SETUP).await.unwrap();
    let ways: [fn(sqlx::Error) -> Fingerprint; 2] = [
        |error| Error::new(error).fingerprint(),
        |error| Error::new(anyhow::Error::new(error).context("saving")).fingerprint(),
    ];
    for fingerprint in ways {
        let mut groups = HashSet::new();
        for statements in FAULTS {
            let mut own = HashSet::new();
            for statement in statements {
                own.insert(fingerprint(run(statement).await.unwrap_err()).to_string());
            }
            assert_eq!(own.len(), 1, "{statements:?}");
            groups.extend(own.iter().map(|whole| whole[..8].to_owned()));
        }
        assert_eq!(groups.len(), FAULTS.len());
    }
}

#[tokio::test]
async fn each_of_sqlites_codes_is_a_fault() {
    let mut connection = SqliteConnection::connect("sqlite::memory:").await.unwrap();
    check(async |sql| sqlx::raw_sql(sql).execute(&mut connection).await.map(drop)).await;
}

#[tokio::test]
async fn each_of_postgresqls_codes_is_a_fault() {
    let url = std::env::var("DATABASE_URL").expect("`.ci/postgres` starts a server, and sets this");
    let mut connection = PgConnection::connect(&url).await.unwrap();
    check(async |sql| sqlx::raw_sql(sql).execute(&mut connection).await.map(drop)).await;
}
