//! Scopes and the heap, as a tree that opens.

use std::ops::Range;

use corewalk_core::Node;

use super::render;
use crate::heap::NO_SUPER;
use crate::value::{Kind, Value};
use crate::vm::Vm;

#[derive(Clone, Copy, PartialEq)]
enum Item {
    Root,
    Calls,
    /// The autos of the frame at this index.
    Autos(usize),
    Value(Value),
}

type Row = (String, Item);

fn roots(vm: &Vm) -> Vec<Row> {
    let index = vm.frame_index(0);
    let frame = vm.frames[index];
    let scopes: Vec<_> = vm.outer_scopes(frame).collect();
    let mut rows = vec![("autos".into(), Item::Autos(index))];
    for (level, &scope) in scopes.iter().enumerate() {
        let label = match scopes.len() - level {
            _ if level == 0 && frame.is_method => "this",
            1 => "externs",
            2 => "statics",
            _ if frame.is_method => "class",
            _ => "module",
        };
        rows.push((label.into(), Item::Value(Value::structure(scope))));
    }
    rows.push(("calls".into(), Item::Calls));
    rows
}

fn part<T>(all: impl IntoIterator<Item = T>, range: &Range<usize>) -> impl Iterator<Item = T> {
    all.into_iter().skip(range.start).take(range.len())
}

fn rows(vm: &Vm, item: Item, range: &Range<usize>) -> Vec<Row> {
    let named = |(key, value)| (render::key(&vm.heap, key), Item::Value(value));
    match item {
        Item::Root => part(roots(vm), range).collect(),
        Item::Calls => part(vm.shown_frames(), range)
            .map(|it| (vm.routine_name(vm.frames[it]), Item::Autos(it)))
            .collect(),
        Item::Autos(index) => part(vm.autos(vm.frames[index]), range).map(named).collect(),
        Item::Value(value) => {
            members(vm, value, range).into_iter().map(|(label, it)| (label, Item::Value(it))).collect()
        }
    }
}

fn members(vm: &Vm, object: Value, range: &Range<usize>) -> Vec<(String, Value)> {
    let heap = &vm.heap;
    let pair = |labels: [&str; 2]| {
        let values: [Value; 2] = heap.pair(object).into();
        part(labels.map(String::from).into_iter().zip(values), range).collect()
    };
    match object.kind() {
        Kind::Array | Kind::Memory => part(0..heap.size_of(object), range)
            .filter_map(|index| Some((format!("[{index}]"), heap.peek(object, Value::count(index))?)))
            .collect(),
        Kind::Set => {
            part(heap.entries(object.payload()), range).map(|(member, _)| ("member".into(), member)).collect()
        }
        Kind::Struct => {
            let above = heap.chain(object.payload()).nth(1).map(|it| (None, Value::structure(it)));
            let entries = heap.entries(object.payload()).map(|(key, value)| (Some(key), value));
            let label = |key: Option<Value>| key.map_or("<super>".into(), |key| render::key(heap, key));
            part(entries.chain(above), range).map(|(key, value)| (label(key), value)).collect()
        }
        Kind::Pointer => pair(["aggr", "key"]),
        Kind::Method => pair(["subject", "callable"]),
        Kind::Thread => pair(["status", "result"]),
        _ => Vec::new(),
    }
}

fn summary(vm: &Vm, item: Item) -> (String, usize) {
    let heap = &vm.heap;
    let counted =
        |count: usize, noun: &str| (format!("{count} {noun}{}", if count == 1 { "" } else { "s" }), count);
    match item {
        Item::Root | Item::Calls => counted(vm.shown_frames().count(), "frame"),
        Item::Autos(index) => counted(vm.autos(vm.frames[index]).len(), "variable"),
        Item::Value(value) => {
            let count = match value.kind() {
                Kind::Struct => heap.size_of(value) + usize::from(heap.super_of(value.payload()) != NO_SUPER),
                Kind::Array | Kind::Set | Kind::Memory => heap.size_of(value),
                Kind::Pointer | Kind::Method | Kind::Thread => 2,
                _ => 0,
            };
            (render::brief(heap, value), count)
        }
    }
}

pub fn children(vm: &Vm, path: &[usize], range: Range<usize>) -> Vec<Node> {
    let (mut ancestors, mut parent): (Vec<Row>, _) = (Vec::new(), Item::Root);
    for &index in path {
        let Some(row) = rows(vm, parent, &(index..index.saturating_add(1))).pop() else { return Vec::new() };
        parent = row.1;
        ancestors.push(row);
    }
    let node = |(label, item): Row| {
        let (text, child_count) = match ancestors.iter().find(|(_, ancestor)| *ancestor == item) {
            Some((name, _)) => (format!("<cycle back to {name}>"), 0),
            None => summary(vm, item),
        };
        Node { label, text, child_count }
    };
    rows(vm, parent, &range).into_iter().map(node).collect()
}
