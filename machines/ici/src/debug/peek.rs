//! Evaluates simple expressions straight from the tree, with no scratch copy and no new objects.

use std::ops::Range;

use corewalk_parsers::ici::{Expression, Form, Prefix};

use crate::value::{Address, Kind, Value};
use crate::vm::{Frame, Vm};

/// What a result depends on.
#[derive(Default)]
pub struct Trail {
    pub words: Vec<Range<usize>>,
    /// Places in the stack.
    pub registers: Vec<usize>,
}

pub struct Peeker<'a> {
    pub vm: &'a Vm,
    /// A frame whose autos come first, and the stack of its thread.
    pub autos: Option<(Frame, &'a [Value])>,
    pub scope: Address,
    pub trail: Option<&'a mut Trail>,
}

/// Whether an expression has only the forms that can be peeked at.
pub fn is_simple(expression: &Expression) -> bool {
    let is_leaf = matches!(
        expression.form,
        Form::Null | Form::Int(_) | Form::Float(_) | Form::Text(_) | Form::Variable(_)
    );
    let is_branch = matches!(
        expression.form,
        Form::Index(..)
            | Form::Indirect(_)
            | Form::Binary(..)
            | Form::Logical { .. }
            | Form::Prefix(Prefix::Not, _)
    );
    is_leaf || is_branch && expression.form.operands().into_iter().all(is_simple)
}

impl<'a> Peeker<'a> {
    pub fn in_frame(vm: &'a Vm, frame: Frame, stack: &'a [Value]) -> Self {
        Self { vm, autos: Some((frame, stack)), scope: frame.scope, trail: None }
    }

    /// `None` if it would fail or would need a new object.
    pub fn value(&mut self, expression: &Expression) -> Option<Value> {
        let heap = &self.vm.heap;
        match &expression.form {
            Form::Null => Some(Value::NULL),
            Form::Int(int) => Some(Value::int(*int)),
            Form::Float(float) => Some(Value::float(*float)),
            Form::Text(text) => heap.find_string(text),
            Form::Variable(name) => self.variable(heap.find_string(&**name).unwrap_or(Value::ABSENT)),
            Form::Index(object, key) => {
                let object = self.value(object)?;
                // A string that does not exist is the key of nothing.
                let unknown = matches!(key.form, Form::Text(_)).then_some(Value::ABSENT);
                let key = self.value(key).or(unknown)?;
                self.element(object, key)
            }
            Form::Indirect(pointer) => {
                let pointer = self.value(pointer).filter(|it| it.is(Kind::Pointer))?;
                self.element(pointer, Value::int(0))
            }
            Form::Prefix(Prefix::Not, subject) => Some((!self.value(subject)?.is_true()).into()),
            Form::Binary(operator, left, right) => {
                heap.plain_operation(*operator, self.value(left)?, self.value(right)?)
            }
            Form::Logical { stops_at, left, right } => {
                let left = self.value(left)?;
                if left.is_true() == *stops_at { Some(left) } else { self.value(right) }
            }
            _ => None,
        }
    }

    fn variable(&mut self, name: Value) -> Option<Value> {
        if let Some((frame, stack)) = self.autos
            && let Some(place) = self.vm.auto_place(frame, name)
        {
            self.trail.iter_mut().for_each(|trail| trail.registers.push(place));
            if stack[place] != Value::ABSENT {
                return Some(stack[place]);
            }
        }
        self.member(self.scope, name)
    }

    fn member(&mut self, object: Address, key: Value) -> Option<Value> {
        let heap = &self.vm.heap;
        let address =
            if key == Value::ABSENT { None } else { heap.find(object, key).map(|(_, address)| address) };
        if let Some(trail) = &mut self.trail {
            trail.words.extend(heap.chain(object).flat_map(|it| heap.footprint(Value::structure(it), false)));
            trail.words.extend(address.map(|address| address..address + 1));
        }
        address.map(|address| heap.load(address))
    }

    fn element(&mut self, object: Value, key: Value) -> Option<Value> {
        let heap = &self.vm.heap;
        let (object, key) = if object.is(Kind::Pointer) { heap.pointee(object, key)? } else { (object, key) };
        if matches!(object.kind(), Kind::Struct | Kind::Set) {
            return Some(self.member(object.payload(), key).unwrap_or(Value::NULL));
        }
        if let Some(trail) = &mut self.trail {
            let is_array = object.is(Kind::Array);
            trail.words.extend(heap.footprint(object, !is_array));
            let address =
                key.as_int().filter(|_| is_array).and_then(|index| heap.element_address(object, index));
            trail.words.extend(address.map(|address| address..address + 1));
        }
        heap.peek(object, key)
    }
}
