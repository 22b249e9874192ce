//! What the service does. Nothing here has changed.

use anyhow::Context;

use super::error::AppError;
use crate::store::Store;

#[derive(serde::Deserialize)]
struct Note {
    text: String,
}

pub fn read(store: &Store, id: &str) -> Result<String, AppError> {
    let id = id.parse()?;
    Ok(store.text(id)?)
}

pub fn add(store: &Store, json: &str) -> Result<String, AppError> {
    let note: Note = serde_json::from_str(json)?;
    if note.text.is_empty() {
        return Err(AppError::Invalid("a note needs a text".into()));
    }
    Ok(store.add(&note.text)?.to_string())
}

pub fn drafts(token: Option<&[u8]>) -> Result<String, AppError> {
    token.ok_or(AppError::Unauthorized).map(|_| "none".into())
}

pub fn export() -> Result<String, AppError> {
    let seconds = "30".into();
    Err(AppError::RateLimited { seconds })
}

pub fn theme() -> Result<String, AppError> {
    Ok(std::fs::read_to_string("no-such-theme.css").context("loading the theme")?)
}

pub fn notes_per_tag(store: &Store) -> Result<String, AppError> {
    let tags = store.count("tags")?;
    let share = store.count("notes")?.checked_div(tags);
    Ok(share.context("there are no tags")?.to_string())
}
