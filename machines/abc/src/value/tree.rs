//! The copy-on-write B+ tree behind lists and tables, with access by key and by position.
//!
//! A list is a tree whose items are ignored, so `keys t` is the table's own tree.

use std::cell::Cell;

use super::Value;
use super::heap::{self, Contents, Shared};
use super::search::search;

/// The most keys in a node.
const CAPACITY: usize = 62;

/// A node with fewer keys than this joins a neighbour, if they fit together.
const SPARSE: usize = CAPACITY / 4;

/// Never empty, except on the way to its first key or after its last.
#[derive(Clone)]
pub struct Tree(pub(super) Shared<Node>);

#[derive(Clone, Default)]
pub struct Node {
    /// In order. In a branch, the last key under each child.
    pub(super) keys: Vec<Value>,
    /// In a table's leaf, the item for each key.
    pub(super) items: Vec<Value>,
    pub(super) children: Vec<Tree>,
    /// How many keys lie under each child and those before it.
    ends: Vec<usize>,
    /// That of the whole list or table. Only the root's counts.
    complexity: u8,
    /// Where the last search ended. It affects only speed.
    finger: Cell<u8>,
}

impl Contents for Node {
    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.keys)
            + size_of_val(&*self.items)
            + size_of_val(&*self.children)
            + size_of_val(&*self.ends)
    }
}

impl Node {
    #[inline]
    fn is_leaf(&self) -> bool {
        self.children.is_empty()
    }

    #[inline]
    fn len(&self) -> usize {
        self.ends.last().copied().unwrap_or(self.keys.len())
    }

    #[inline]
    fn keys_before(&self, child: usize) -> usize {
        child.checked_sub(1).map_or(0, |previous| self.ends[previous])
    }

    #[inline]
    fn search(&self, key: &Value, past_equal: bool) -> usize {
        search(&self.keys, &self.finger, key, past_equal)
    }

    #[inline]
    fn holds_at(&self, at: usize, key: &Value) -> bool {
        self.keys.get(at).is_some_and(|found| found.order(key).is_eq())
    }

    fn recount(&mut self) {
        let mut total = 0;
        self.ends.clear();
        self.ends.extend(self.children.iter().map(|child| {
            total += child.len();
            total
        }));
    }

    /// Adds the key, with its item if this is a table. Gives whether the tree grew.
    fn insert(&mut self, key: &Value, item: Option<Value>) -> bool {
        // In a list, a new item goes after those that equal it.
        let at = self.search(key, item.is_none());
        if self.is_leaf() {
            match item {
                Some(item) if self.holds_at(at, key) => {
                    self.items[at].set(item);
                    return false;
                }
                Some(item) => self.items.insert(at, item),
                None => self.items.clear(),
            }
            self.keys.insert(at, key.clone());
            return true;
        }
        let is_last = at == self.keys.len();
        let at = at - usize::from(is_last);
        if !self.children[at].0.make_mut().insert(key, item) {
            return false;
        }
        if is_last {
            self.keys[at].set(key.clone());
        }
        self.ends[at..].iter_mut().for_each(|end| *end += 1);
        if self.children[at].0.keys.len() > CAPACITY {
            self.split_child(at, is_last);
        }
        true
    }

    /// A tree that grows at its end keeps its nodes nearly full.
    fn split_child(&mut self, at: usize, grows_at_end: bool) {
        let left = self.children[at].0.make_mut();
        let kept = if grows_at_end { CAPACITY - 2 } else { CAPACITY / 2 };
        let mut right = Self {
            keys: split_off(&mut left.keys, kept),
            items: split_off(&mut left.items, kept),
            children: split_off(&mut left.children, kept),
            ..Self::default()
        };
        left.ends.truncate(kept);
        right.recount();
        self.keys.insert(at, left.keys[kept - 1].clone());
        self.ends.insert(at, self.ends[at] - right.len());
        self.children.insert(at + 1, Tree(Shared::new(right)));
    }

    /// Removes one instance of the key, and gives whether there was one.
    fn remove(&mut self, key: &Value) -> bool {
        let at = self.search(key, false);
        if self.is_leaf() {
            if !self.holds_at(at, key) {
                return false;
            }
            self.keys.remove(at);
            if at < self.items.len() {
                self.items.remove(at);
            }
            return true;
        }
        let Some(child) = self.children.get_mut(at).map(|child| child.0.make_mut()) else { return false };
        if !child.remove(key) {
            return false;
        }
        self.ends[at..].iter_mut().for_each(|end| *end -= 1);
        match child.keys.last() {
            Some(last) => {
                self.keys[at].set(last.clone());
                if child.keys.len() < SPARSE {
                    self.join_children(at.saturating_sub(1));
                }
            }
            None => {
                self.keys.remove(at);
                self.ends.remove(at);
                self.children.remove(at);
            }
        }
        true
    }

    /// Makes one child of those at `at` and after it, if they fit.
    fn join_children(&mut self, at: usize) {
        let Some([left, right]) = self.children.get(at..at + 2) else { return };
        if left.0.keys.len() + right.0.keys.len() > CAPACITY {
            return;
        }
        let right = self.children.remove(at + 1).0;
        let left = self.children[at].0.make_mut();
        left.keys.extend_from_slice(&right.keys);
        left.items.extend_from_slice(&right.items);
        left.children.extend_from_slice(&right.children);
        left.recount();
        self.keys.remove(at);
        self.ends.remove(at);
    }
}

fn split_off<T>(row: &mut Vec<T>, kept: usize) -> Vec<T> {
    if row.len() <= kept {
        return Vec::new();
    }
    let mut rest = Vec::with_capacity(CAPACITY + 1);
    rest.extend(row.drain(kept..));
    rest
}

impl Tree {
    pub(super) fn new() -> Self {
        Self(Shared::new(Node::default()))
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        self.0.is(&other.0)
    }

    pub(super) fn complexity(&self) -> u8 {
        self.0.complexity
    }

    #[inline]
    pub(super) fn raise_complexity(&mut self, complexity: u8) {
        if complexity > self.0.complexity {
            self.0.make_mut().complexity = complexity;
        }
    }

    /// A key that stands for the type of them all.
    #[inline]
    pub(super) fn sample_key(&self) -> &Value {
        &self.0.keys[0]
    }

    /// The leaf in which the key is or would be, and its place there.
    #[inline]
    fn locate(&self, key: &Value) -> Option<(&Node, usize)> {
        let mut node = &*self.0;
        loop {
            let at = node.search(key, false);
            if node.is_leaf() {
                return node.holds_at(at, key).then_some((node, at));
            }
            node = &node.children.get(at)?.0;
        }
    }

    pub(super) fn contains(&self, key: &Value) -> bool {
        self.locate(key).is_some()
    }

    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.locate(key).map(|(leaf, at)| &leaf.items[at])
    }

    pub(super) fn get_mut(&mut self, key: &Value) -> Option<&mut Value> {
        let node = self.0.make_mut();
        let at = node.search(key, false);
        if node.is_leaf() {
            return node.holds_at(at, key).then(|| &mut node.items[at]);
        }
        node.children.get_mut(at)?.get_mut(key)
    }

    /// How many keys are less than `key`, or with `past_equal` no greater.
    pub(super) fn rank(&self, key: &Value, past_equal: bool) -> usize {
        let (mut node, mut before) = (&*self.0, 0);
        loop {
            let at = node.search(key, past_equal);
            if node.is_leaf() {
                return before + at;
            }
            before += node.keys_before(at);
            match node.children.get(at) {
                Some(child) => node = &child.0,
                None => return before,
            }
        }
    }

    #[inline]
    fn leaf_at(&self, mut position: usize) -> Option<(&Node, usize)> {
        let mut node = &*self.0;
        while !node.is_leaf() {
            let at =
                if position < node.ends[0] { 0 } else { node.ends.partition_point(|&end| end <= position) };
            position -= node.keys_before(at);
            node = &node.children.get(at)?.0;
        }
        Some((node, position))
    }

    /// Positions count from 0.
    #[inline]
    pub fn key_at(&self, position: usize) -> Option<&Value> {
        self.leaf_at(position).and_then(|(leaf, at)| leaf.keys.get(at))
    }

    #[inline]
    pub fn item_at(&self, position: usize) -> Option<&Value> {
        self.leaf_at(position).and_then(|(leaf, at)| leaf.items.get(at))
    }

    fn leaves(&self) -> impl Iterator<Item = &Node> {
        let mut position = 0;
        std::iter::from_fn(move || {
            let (leaf, _) = self.leaf_at(position).filter(|_| position < self.len())?;
            position += leaf.keys.len();
            heap::note_effort(leaf.owned_bytes());
            Some(leaf)
        })
    }

    pub fn keys(&self) -> impl Iterator<Item = &Value> {
        self.leaves().flat_map(|leaf| &leaf.keys)
    }

    pub fn items(&self) -> impl Iterator<Item = &Value> {
        self.leaves().flat_map(|leaf| &leaf.items)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.leaves().flat_map(|leaf| leaf.keys.iter().zip(&leaf.items))
    }

    /// With an item, this is a table and the item replaces any that the key had.
    pub(super) fn insert(&mut self, key: &Value, item: Option<Value>) {
        let root = self.0.make_mut();
        if root.insert(key, item) {
            heap::note_allocation(2 * size_of::<Value>());
        }
        if root.keys.len() > CAPACITY {
            let old = std::mem::take(root);
            root.complexity = old.complexity;
            root.keys.extend(old.keys.last().cloned());
            root.ends.push(old.len());
            root.children.push(Self(Shared::new(old)));
            root.split_child(0, false);
        }
    }

    /// Removes one instance of the key, and gives whether there was one.
    pub(super) fn remove(&mut self, key: &Value) -> bool {
        let was_there = self.0.make_mut().remove(key);
        while let [only] = &self.0.children[..] {
            let complexity = self.complexity();
            *self = only.clone();
            self.raise_complexity(complexity);
        }
        was_there
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn integers<'a>(values: impl Iterator<Item = &'a Value>) -> Vec<i64> {
        values.map(|value| value.clamped_integer().unwrap()).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_list_behaves_as_a_sorted_vector_and_leaves_its_copies_alone(
            keys in prop::collection::vec(0..2000_i64, 6000),
        ) {
            let (mut tree, mut model) = (Tree::new(), Vec::new());
            for &key in &keys {
                tree.insert(&Value::Int(key), None);
                model.insert(model.partition_point(|&other| other < key), key);
            }
            let (copy, model_of_copy) = (tree.clone(), model.clone());
            for &key in keys.iter().rev() {
                let at = model.partition_point(|&other| other < key);
                prop_assert_eq!(tree.rank(&Value::Int(key), false), at);
                prop_assert_eq!(tree.rank(&Value::Int(key), true), model.partition_point(|&other| other <= key));
                prop_assert_eq!(integers(tree.key_at(model.len() / 3).into_iter()), [model[model.len() / 3]]);
                prop_assert!(tree.remove(&Value::Int(key)) && !tree.remove(&Value::Int(-1 - key)));
                model.remove(at);
                prop_assert_eq!(tree.len(), model.len());
            }
            prop_assert_eq!(integers(copy.keys()), model_of_copy);
        }

        #[test]
        fn a_table_behaves_as_a_map(changes in prop::collection::vec((0..900_i64, -50..99_i64), 6000)) {
            let (mut tree, mut model) = (Tree::new(), std::collections::BTreeMap::new());
            for (key, item) in changes {
                let found = integers(tree.get(&Value::Int(key)).into_iter()).pop();
                if item < 0 {
                    prop_assert_eq!(tree.remove(&Value::Int(key)), model.remove(&key).is_some());
                } else {
                    tree.insert(&Value::Int(key), Some(Value::Int(item)));
                    prop_assert_eq!(found, model.insert(key, item));
                }
            }
            prop_assert_eq!(integers(tree.items()), Vec::from_iter(model.into_values()));
        }
    }
}
