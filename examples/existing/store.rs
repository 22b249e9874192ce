use std::sync::{Arc, Mutex};

use rusqlite::{Connection, OptionalExtension};

/// An SQLite database with one note in it.
#[derive(Clone)]
pub struct Store(Arc<Mutex<Connection>>);

impl Store {
    pub fn open() -> Self {
        let store = Self(Arc::new(Mutex::new(Connection::open_in_memory().unwrap())));
        store.run("CREATE TABLE notes (id INTEGER PRIMARY KEY, text TEXT); INSERT INTO notes VALUES (1, 'hello')");
        store
    }

    pub fn run(&self, statements: &str) {
        self.0.lock().unwrap().execute_batch(statements).unwrap();
    }

    pub fn note(&self, id: i64) -> rusqlite::Result<Option<String>> {
        let database = self.0.lock().unwrap();
        database
            .query_row("SELECT text FROM notes WHERE id = ?", [id], |row| {
                row.get(0)
            })
            .optional()
    }
}
