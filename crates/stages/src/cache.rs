//! What a renderer remembers about a mesh or a texture, for as long as the mesh or texture exists.

use std::sync::{Arc, Weak};

use foldhash::HashMap;

/// Values keyed by the identity of a shared `K`.
pub struct Cache<K, V> {
    /// The weak reference keeps the key's address from being used again.
    entries: HashMap<usize, (Weak<K>, V)>,
}

fn address<K>(key: &Arc<K>) -> usize {
    Arc::as_ptr(key).addr()
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { entries: HashMap::default() }
    }
}

impl<K, V> Cache<K, V> {
    pub fn get(&self, key: &Arc<K>) -> Option<&V> {
        self.entries.get(&address(key)).map(|(_, value)| value)
    }

    pub fn get_or_insert_with(&mut self, key: &Arc<K>, make: impl FnOnce() -> V) -> &mut V {
        &mut self.entries.entry(address(key)).or_insert_with(|| (Arc::downgrade(key), make())).1
    }

    /// Returns the keys that have no value, without duplicates. It first removes the entries whose
    /// keys have been dropped.
    pub fn missing<'a>(&mut self, keys: impl Iterator<Item = &'a Arc<K>>) -> Vec<&'a Arc<K>> {
        self.forget_dropped();
        let mut seen: foldhash::HashSet<usize> = Default::default();
        keys.filter(|key| self.get(key).is_none() && seen.insert(address(key))).collect()
    }

    /// Drops the values whose keys nobody holds any more.
    pub fn forget_dropped(&mut self) {
        self.entries.retain(|_, (key, _)| key.strong_count() > 0);
    }
}
