//! The one pointer by which a layer, its services and their futures reach the settings.

use std::any::TypeId;
use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::Deref;
use std::panic::Location;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, mem};

use super::settings::{Settings, Switches};
use crate::error::{Error, Listener, Name};
use crate::report::Policy;

/// How many different settings are kept for good. Any more are counted.
const MAX_STATIC: usize = 1024;

type FixedKeys = BuildHasherDefault<DefaultHasher>;

/// Each call copies this, so a count would be written by all threads at once.
///
/// Settings that own nothing need none: a literal name, switches, and a callback that captures
/// nothing. There are no more of those than the program's text spells out, so they are kept for
/// good, once each.
#[derive(Clone)]
pub enum Wrapper {
    Static(&'static Settings),
    Counted(Arc<Settings>),
}

impl Wrapper {
    #[track_caller]
    pub(super) fn new() -> Self {
        let policy = Policy::new(listener(Location::caller()), None);
        Self::interned(Settings::new(Location::caller(), policy))
    }

    #[track_caller]
    pub(super) fn with_callback<F: Fn(&Error) + Send + Sync + 'static>(callback: F) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(0);

        let location = Location::caller();
        let settings =
            |layer| Settings::new(location, Policy::new(layer, Some(Arc::new(callback))));
        if size_of::<F>() == 0 && !mem::needs_drop::<F>() {
            Self::interned(settings(listener((location, TypeId::of::<F>()))))
        } else {
            let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
            Self::Counted(Arc::new(settings(listener(serial))))
        }
    }

    /// Changes the name or the switches.
    pub(super) fn set(&mut self, change: impl FnOnce(&mut Settings)) {
        match self {
            Self::Static(settings) => {
                let mut settings = settings.clone();
                change(&mut settings);
                *self = Self::interned(settings);
            }
            Self::Counted(settings) => change(Arc::make_mut(settings)),
        }
    }

    /// Adds a hook or a table, which must be dropped with the layer.
    pub(super) fn add<R>(&mut self, change: impl FnOnce(&mut Settings) -> R) -> R {
        let mut settings = Settings::clone(self);
        let result = change(&mut settings);
        *self = Self::Counted(Arc::new(settings));
        result
    }

    /// Changes the hooks of the protocol that the layer speaks.
    pub(crate) fn set_mode_hooks<H>(&mut self, change: impl FnOnce(&mut H))
    where
        H: Clone + Default + Send + Sync + 'static,
    {
        let mut hooks = self.mode_hooks().cloned().unwrap_or_default();
        change(&mut hooks);
        self.add(|settings| settings.mode_hooks = Some(Arc::new(hooks)));
    }

    fn interned(settings: Settings) -> Self {
        type Key = (Listener, Option<&'static str>, Switches);
        static KEPT: Mutex<HashMap<Key, &Settings, FixedKeys>> =
            Mutex::new(HashMap::with_hasher(FixedKeys::new()));

        let name = match settings.name {
            None => None,
            Some(Name::Static(name)) => Some(name),
            Some(_) => return Self::Counted(Arc::new(settings)),
        };
        let key = (settings.policy.layer, name, settings.switches);
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() == MAX_STATIC && !kept.contains_key(&key) {
            return Self::Counted(Arc::new(settings));
        }
        Self::Static(
            kept.entry(key)
                .or_insert_with(|| Box::leak(Box::new(settings))),
        )
    }
}

fn listener(identity: impl Hash) -> Listener {
    Listener(FixedKeys::new().hash_one(identity))
}

impl Deref for Wrapper {
    type Target = Settings;

    #[inline]
    fn deref(&self) -> &Settings {
        match self {
            Self::Static(settings) => settings,
            Self::Counted(settings) => settings,
        }
    }
}

impl fmt::Debug for Wrapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Settings::fmt(self, f)
    }
}
