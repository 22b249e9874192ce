use std::sync::{Arc, Mutex};

use rusqlite::{Connection, OptionalExtension, Result};

/// An SQLite database with two notes in it, one of them broken.
#[derive(Clone)]
pub struct Store(Arc<Mutex<Connection>>);

impl Store {
    pub fn open() -> Self {
        let store = Self(Arc::new(Mutex::new(Connection::open_in_memory().unwrap())));
        store.run(
            "CREATE TABLE notes (id INTEGER PRIMARY KEY, text TEXT UNIQUE);
             CREATE TABLE tags (name BLOB UNIQUE);
             CREATE TABLE pins (note INTEGER UNIQUE);
             INSERT INTO notes VALUES (1, 'hello'), (2, NULL)",
        );
        store
    }

    pub fn run(&self, statements: &str) {
        self.0.lock().unwrap().execute_batch(statements).unwrap();
    }

    pub fn text(&self, id: i64) -> Result<String> {
        let query = "SELECT text FROM notes WHERE id = ?";
        self.0
            .lock()
            .unwrap()
            .query_row(query, [id], |row| row.get(0))
    }

    pub fn add(&self, text: &str) -> Result<i64> {
        let query = "INSERT INTO notes (text) VALUES (?) RETURNING id";
        self.0
            .lock()
            .unwrap()
            .query_row(query, [text], |row| row.get(0))
    }

    pub fn tag(&self, id: i64) -> Result<Option<Vec<u8>>> {
        let query = "SELECT name FROM tags WHERE rowid = ?";
        let connection = self.0.lock().unwrap();
        connection
            .query_row(query, [id], |row| row.get(0))
            .optional()
    }

    pub fn add_tag(&self, name: &str) -> Result<usize> {
        let query = "INSERT INTO tags VALUES (?)";
        self.0.lock().unwrap().execute(query, [name.as_bytes()])
    }

    pub fn pinned(&self, id: i64) -> Result<Option<String>> {
        let query = "SELECT text FROM notes JOIN pins ON id = note WHERE id = ?";
        let connection = self.0.lock().unwrap();
        connection
            .query_row(query, [id], |row| row.get(0))
            .optional()
    }

    pub fn pin(&self, id: i64) -> Result<usize> {
        self.0
            .lock()
            .unwrap()
            .execute("INSERT INTO pins VALUES (?)", [id])
    }

    pub fn unpin(&self, id: i64) -> Result<usize> {
        let query = "DELETE FROM pins WHERE note = ?";
        self.0.lock().unwrap().execute(query, [id])
    }

    pub fn count(&self, table: &'static str) -> Result<u32> {
        let query = format!("SELECT count(*) FROM {table}");
        self.0
            .lock()
            .unwrap()
            .query_row(&query, [], |row| row.get(0))
    }
}
