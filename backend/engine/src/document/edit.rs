//! Builds and patches trees, for amendments and for a party's view of a contract file.

use super::{Content, Entry, Node};

impl Node {
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Content::List(items.into_iter().collect()).into()
    }

    /// The items to change, after making this a list as [`Self::items`] reads it.
    pub fn edit_items<T>(&mut self, edit: impl FnOnce(&mut Vec<Self>) -> T) -> T {
        let was_null = self.is_null();
        let mut items = match std::mem::replace(&mut self.content, Content::List(Vec::new())) {
            Content::List(items) => items,
            _ if was_null => Vec::new(),
            content => vec![Self { location: self.location, content }],
        };
        let result = edit(&mut items);
        self.content = Content::List(items);
        result
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        let Content::Map(entries) = &mut self.content else { return None };
        entries.iter_mut().find(|entry| entry.key == key).map(|entry| &mut entry.value)
    }

    /// Replaces a key's value in place, or adds the key at the end. What was no map becomes one.
    pub fn set(&mut self, key: &str, value: Self) {
        if let Some(old) = self.get_mut(key) {
            *old = value;
            return;
        }
        let entry = Entry { key: key.to_owned(), location: value.location, value };
        match &mut self.content {
            Content::Map(entries) => entries.push(entry),
            other => *other = Content::Map(vec![entry]),
        }
    }

    pub fn remove(&mut self, key: &str) -> Option<Self> {
        let Content::Map(entries) = &mut self.content else { return None };
        let index = entries.iter().position(|entry| entry.key == key)?;
        Some(entries.remove(index).value)
    }
}
