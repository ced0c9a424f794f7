//! The hot loop. It raises no errors: whatever is unusual it leaves undone, for the general path.

use std::cell::Cell;
use std::rc::Rc;

use corewalk_core::Tick;
use corewalk_parsers::ici::Operator;

use super::call::{CALL_LIMIT, enter_function};
use super::{Frame, Vm, WINDOW};
use crate::code::{Code, Instruction, Op, Operands, Register, Test};
use crate::heap::{Heap, NO_SUPER};
use crate::library::{Arguments, Body, BuiltIn};
use crate::objects::{float_arithmetic, int_arithmetic};
use crate::value::{Address, Kind, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leave {
    /// The next instruction has not begun.
    Between,
    /// The next instruction's tick has started, but the instruction is for the general path.
    Unusual,
}

/// Why a frame's instructions stopped.
enum Exit {
    Leave(Leave),
    Call { function: u32, subject: Option<Address>, base: Register, count: u16 },
    Return(Value),
}

const UNUSUAL: Exit = Exit::Leave(Leave::Unusual);

struct Registers<'a>(&'a mut [Value; WINDOW]);

impl Registers<'_> {
    #[inline(always)]
    fn get(&self, register: Register) -> Value {
        self.0[usize::from(register)]
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: Value) {
        self.0[usize::from(register)] = value;
    }
}

/// The place in a frame, and how many more ticks may start.
#[derive(Clone, Copy)]
struct Cursor {
    pc: usize,
    fuel: i64,
}

impl Vm {
    /// Runs the next instruction, which has been paid for, and up to `ticks` more ticks. It stops when
    /// a return leaves no more than `floor` frames.
    #[inline(never)]
    pub(super) fn run_fast(&mut self, ticks: Tick, floor: usize) -> Leave {
        let mut frame = self.top();
        let Self { heap, stack, frames, state, .. } = self;
        let codes = Rc::clone(heap.codes());
        let code_at = |index: u32| codes.get(index as usize).and_then(Option::as_deref);
        let Some(mut code) = code_at(frame.code) else { return Leave::Unusual };
        let refund = code.instructions[frame.pc as usize].cost.get();
        let mut cursor = Cursor { pc: frame.pc as usize, fuel: ticks as i64 + i64::from(refund) };
        let last_tick = state.ticks + ticks;

        let leave = loop {
            let Some(window) = stack[frame.base as usize..].first_chunk_mut() else { break Leave::Unusual };
            match run_frame(heap, code, Registers(window), &frame, &mut cursor) {
                Exit::Leave(leave) => break leave,
                Exit::Call { function, subject, base, count } => {
                    let (base, count) = (frame.base as usize + usize::from(base), usize::from(count));
                    let Some(callee) = code_at(function) else { break Leave::Unusual };
                    let end = base + callee.registers;
                    if end > state.used || frames.len() >= CALL_LIMIT || count > callee.parameters {
                        break Leave::Unusual;
                    }
                    if let Some(caller) = frames.last_mut() {
                        caller.pc = cursor.pc as u32;
                    }
                    let scope = enter_function(&mut stack[base..end], callee, function, count, subject);
                    let (born, is_method) = (last_tick - cursor.fuel as Tick, subject.is_some());
                    frame = Frame {
                        code: function,
                        pc: 0,
                        base: base as u32,
                        scope,
                        born,
                        is_method,
                        is_exposed: false,
                    };
                    frames.push(frame);
                    (code, cursor.pc) = (callee, 0);
                }
                Exit::Return(value) => {
                    let [.., caller, _] = frames[..] else { break Leave::Unusual };
                    let Some(resumed) = code_at(caller.code) else { break Leave::Unusual };
                    stack[frame.base as usize] = value;
                    frames.pop();
                    (frame, code, cursor.pc) = (caller, resumed, caller.pc as usize + 1);
                    if frame.is_exposed || frames.len() <= floor {
                        break Leave::Between;
                    }
                }
            }
        };
        state.ticks = last_tick - cursor.fuel as Tick;
        self.top_mut().pc = cursor.pc as u32;
        leave
    }
}

#[inline(always)]
fn arithmetic(operator: Operator, left: Value, right: Value) -> Option<Value> {
    if Value(left.0 | right.0).is(Kind::Int) {
        int_arithmetic(operator, left.payload() as i32, right.payload() as i32)
    } else if let (Some(left), Some(right)) = (left.as_float(), right.as_float()) {
        float_arithmetic(operator, left, right)
    } else {
        float_arithmetic(operator, left.as_number()?, right.as_number()?)
    }
}

#[inline(always)]
fn compare(heap: &mut Heap, test: Test, left: Value, right: Value) -> Option<bool> {
    if Value(left.0 | right.0).is(Kind::Int) {
        Some(test.passes((left.payload() as i32).cmp(&(right.payload() as i32))))
    } else if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
        left.partial_cmp(&right).map(|order| test.passes(order))
    } else {
        std::hint::cold_path();
        let result = heap.try_operation(test.operator(), left, right).ok()??;
        Some(result.is_true() == test.truth())
    }
}

#[inline(always)]
fn named(heap: &Heap, object: Address, name: Address, hint: &Cell<u16>) -> Option<Value> {
    heap.find_hinted(object, Value::string(name), hint).map(|(_, address)| heap.load(address))
}

#[inline(always)]
fn structure(value: Value) -> Option<Address> {
    value.is(Kind::Struct).then_some(value.payload())
}

/// Changes the value of a key that exists.
#[inline(always)]
fn overwrite(heap: &mut Heap, object: Address, name: Address, hint: &Cell<u16>, value: Value) -> Option<()> {
    let (owner, address) = heap.find_hinted(object, Value::string(name), hint)?;
    (!heap.is_frozen(owner)).then(|| heap.store(address, value))
}

#[inline(always)]
fn get_index(heap: &mut Heap, object: Value, key: Value) -> Option<Value> {
    match key.as_int() {
        Some(index) if object.is(Kind::Array) => Some(heap.element(object, index)),
        _ if object.is(Kind::Struct) => Some(heap.look_up(object.payload(), key).unwrap_or(Value::NULL)),
        _ => heap.fetch(object, key).ok(),
    }
}

#[inline(always)]
fn set_index(heap: &mut Heap, object: Value, key: Value, value: Value, is_local: bool) -> Option<()> {
    if let Some(index) = key.as_int()
        && object.is(Kind::Array)
        && !heap.is_frozen(object.payload())
        && let Some(address) = heap.element_address(object, index)
    {
        heap.store(address, value);
        return Some(());
    }
    if is_local { heap.define(object, key, value) } else { heap.assign(object, key, value) }.ok()
}

/// Runs one frame's instructions. It leaves the cursor at the one that stopped it.
///
/// Inlined, it would have too many values alive for the processor's registers.
#[inline(never)]
fn run_frame(
    heap: &mut Heap,
    code: &Code,
    mut registers: Registers<'_>,
    frame: &Frame,
    cursor: &mut Cursor,
) -> Exit {
    let (instructions, Cursor { mut pc, mut fuel }) = (&code.instructions[..], *cursor);

    macro_rules! leave {
        ($exit:expr) => {{
            *cursor = Cursor { pc, fuel };
            return $exit;
        }};
    }

    /// Unwraps the result of the usual case.
    macro_rules! usual {
        ($option:expr) => {
            match $option {
                Some(value) => value,
                None => {
                    std::hint::cold_path();
                    leave!(UNUSUAL);
                }
            }
        };
    }
    /// Ends an instruction that may have allocated or written.
    macro_rules! heed {
        () => {
            if heap.needs_attention {
                std::hint::cold_path();
                pc += 1;
                leave!(Exit::Leave(Leave::Between));
            }
        };
    }
    macro_rules! operate {
        ($operator:expr, $operands:expr, $right:ident => $value:expr) => {{
            let Operands { to, left, right: $right } = $operands;
            let (left, right) = (registers.get(left), $value);
            if let Some(result) = arithmetic($operator, left, right) {
                registers.set(to, result);
            } else {
                std::hint::cold_path();
                registers.set(to, usual!(heap.try_operation($operator, left, right).ok().flatten()));
                heed!();
            }
        }};
    }
    macro_rules! jump_if {
        ($condition:expr, $target:expr) => {
            if $condition {
                pc = $target as usize;
                continue;
            }
            // Keeps this a branch, which the processor can predict, rather than a conditional move.
            std::hint::black_box(());
        };
    }
    macro_rules! call {
        ($callee:expr, $subject:expr, $base:expr, $count:expr) => {{
            let (callee, subject): (Value, Option<Address>) = ($callee, $subject);
            if callee.is(Kind::Function) {
                leave!(Exit::Call { function: callee.payload(), subject, base: $base, count: $count });
            }
            let values = &registers.0[usize::from($base)..][..usize::from($count)];
            let result = usual!(call_pure(heap, callee, Arguments { values, subject }));
            registers.set($base, result);
            heed!();
        }};
    }

    loop {
        let Instruction { op, cost, hint } = &instructions[pc];
        fuel -= i64::from(cost.get());
        if fuel < 0 {
            std::hint::cold_path();
            fuel += i64::from(cost.get());
            leave!(Exit::Leave(Leave::Between));
        }
        match *op {
            Op::Nothing => {}
            Op::Move { to, from } => registers.set(to, registers.get(from)),
            Op::Load { to, halves } => registers.set(to, Value(bytemuck::cast(halves))),

            Op::Add(operands) => operate!(Operator::Add, operands, right => registers.get(right)),
            Op::Subtract(operands) => operate!(Operator::Subtract, operands, right => registers.get(right)),
            Op::Multiply(operands) => operate!(Operator::Multiply, operands, right => registers.get(right)),
            Op::Divide(operands) => operate!(Operator::Divide, operands, right => registers.get(right)),
            Op::Binary(operator, operands) => operate!(operator, operands, right => registers.get(right)),
            Op::AddInt(operands) => operate!(Operator::Add, operands, right => Value::int(right)),
            Op::SubtractInt(operands) => operate!(Operator::Subtract, operands, right => Value::int(right)),
            Op::MultiplyInt(operands) => operate!(Operator::Multiply, operands, right => Value::int(right)),
            Op::RemainderInt(operands) => operate!(Operator::Remainder, operands, right => Value::int(right)),
            Op::BinaryInt(operator, operands) => operate!(operator, operands, right => Value::int(right)),
            Op::Prefix { operator, to, from } => {
                registers.set(to, usual!(heap.prefix_operation(operator, registers.get(from)).ok()));
                heed!();
            }

            Op::Jump { target } => {
                pc = target as usize;
                continue;
            }
            Op::JumpIf { truth, value, target } => {
                jump_if!(registers.get(value).is_true() == truth, target);
            }
            Op::JumpIfNull { truth, value, target } => {
                jump_if!((registers.get(value) == Value::NULL) == truth, target);
            }
            Op::Compare { test, left, right, target } => {
                jump_if!(usual!(compare(heap, test, registers.get(left), registers.get(right))), target);
            }
            Op::CompareInt { test, left, right, target } => {
                jump_if!(usual!(compare(heap, test, registers.get(left), Value::int(right))), target);
            }
            Op::Count { test, left, right, target } => {
                let limit = usual!(registers.get(right).as_int());
                let count = usual!(registers.get(left).as_int()).wrapping_add(1);
                registers.set(left, Value::int(count));
                jump_if!(test.passes(count.cmp(&limit)), target);
            }
            Op::CountInt { test, left, right, target } => {
                let count = usual!(registers.get(left).as_int()).wrapping_add(1);
                registers.set(left, Value::int(count));
                jump_if!(test.passes(count.cmp(&right)), target);
            }
            Op::Next { has_key, state, value, key, target } => {
                let (aggregate, place) = (registers.get(state), state.wrapping_add(1));
                let member =
                    usual!(heap.next_member(aggregate, registers.get(place).payload() as usize).ok());
                if let Some((its_value, its_key, next)) = member {
                    registers.set(place, Value::count(next));
                    registers
                        .set(value, if !has_key && aggregate.is(Kind::Set) { its_key } else { its_value });
                    registers.set(key, its_key);
                    pc = target as usize;
                    continue;
                }
            }
            Op::Switch { value, cases, target } => {
                pc = heap.get_own(cases, registers.get(value)).map_or(target, Value::payload) as usize;
                continue;
            }

            Op::GetName { to, name, .. } => registers.set(to, usual!(named(heap, frame.scope, name, hint))),
            Op::SetName { is_local: false, from, name } => {
                usual!(overwrite(heap, frame.scope, name, hint, registers.get(from)));
                heed!();
            }
            Op::GetAuto { to, auto, name, .. } => match registers.get(auto) {
                Value::ABSENT => registers.set(to, usual!(named(heap, frame.scope, name, hint))),
                value => registers.set(to, value),
            },
            Op::SetAuto { is_local, from, auto, name } => {
                let is_outer = !is_local && registers.get(auto) == Value::ABSENT;
                match is_outer.then(|| heap.find_hinted(frame.scope, Value::string(name), hint)).flatten() {
                    Some((owner, _)) if heap.is_frozen(owner) => leave!(UNUSUAL),
                    Some((_, address)) => heap.store(address, registers.get(from)),
                    None => registers.set(auto, registers.get(from)),
                }
                heed!();
            }
            Op::GetField { to, object, key } => {
                let object = usual!(structure(registers.get(object)));
                registers.set(to, named(heap, object, key, hint).unwrap_or(Value::NULL));
            }
            Op::SetField { from, object, key } => {
                let (object, value) = (registers.get(object), registers.get(from));
                if structure(object).and_then(|object| overwrite(heap, object, key, hint, value)).is_none() {
                    usual!(heap.assign(object, Value::string(key), value).ok());
                }
                heed!();
            }
            Op::GetIndex { to, object, key } => {
                registers.set(to, usual!(get_index(heap, registers.get(object), registers.get(key))));
                heed!();
            }
            Op::SetIndex { is_local, from, object, key } => {
                usual!(set_index(
                    heap,
                    registers.get(object),
                    registers.get(key),
                    registers.get(from),
                    is_local
                ));
                heed!();
            }

            Op::Call { base, count, callee } => call!(registers.get(callee), None, base, count),
            Op::CallName { base, count, name } => {
                call!(usual!(named(heap, frame.scope, name, hint)), None, base, count);
            }
            Op::CallMethod { from_super, base, count, subject, key } => {
                let subject = usual!(structure(registers.get(subject)));
                let start = if from_super {
                    usual!((frame.is_method && code.class.is_none()).then(|| heap.super_of(code.statics)))
                } else {
                    subject
                };
                usual!((start != NO_SUPER).then_some(()));
                call!(usual!(named(heap, start, key, hint)), Some(subject), base, count);
            }
            Op::Return { from } => leave!(Exit::Return(registers.get(from))),
            _ => leave!(UNUSUAL),
        }
        pc += 1;
    }
}

#[inline(always)]
fn call_pure(heap: &mut Heap, callee: Value, arguments: Arguments<'_>) -> Option<Value> {
    match callee.is(Kind::BuiltIn).then(|| BuiltIn::of(callee).body)? {
        Body::Pure(function) => function(heap, arguments).ok(),
        _ => None,
    }
}
