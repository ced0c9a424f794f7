//! Syntax trees to bytecode.

mod expression;
mod place;
mod statement;

pub use expression::constant_value;

use std::rc::Rc;

use corewalk_parsers::Span;
use corewalk_parsers::ici::{Assignment, Expression, Form, Function, Kind, Name, Statement};
use rustc_hash::FxHashMap;

use crate::code::{Code, Op, Register, Role, Site, Target};
use crate::error::Error;
use crate::heap::Heap;
use crate::source::Source;
use crate::value::{Address, Value};

/// What stopped the translation, and where.
pub struct Failure(pub Error, pub Span);

type Result<T> = std::result::Result<T, Failure>;

/// The jumps that wait for the end of a loop or a switch.
#[derive(Default)]
struct Exits {
    breaks: Vec<Target>,
    /// `None` for a switch.
    continues: Option<Vec<Target>>,
}

pub struct Compiler<'a> {
    heap: &'a mut Heap,
    /// What the statement's parse-time steps gave.
    parsed: &'a [Value],
    code: Code,
    autos: FxHashMap<Name, Register>,
    /// How many of the autos are declared. The rest may not exist.
    declared: usize,
    next_register: usize,
    exits: Vec<Exits>,
    /// For the next instruction.
    site: Site,
    starts_tick: bool,
    /// The line of the tick that always comes before the next one, or 0.
    last_line: u32,
}

impl<'a> Compiler<'a> {
    pub fn new(heap: &'a mut Heap, source: &Rc<Source>, parsed: &'a [Value], last_line: u32) -> Self {
        Self {
            heap,
            parsed,
            code: Code::new(Role::Statement, Rc::clone(source)),
            autos: FxHashMap::default(),
            declared: 0,
            next_register: 0,
            exits: Vec::new(),
            site: Site::default(),
            starts_tick: false,
            last_line,
        }
    }

    /// A statement at the top level, and the line on which the next one would not start a step.
    pub fn top_level(mut self, statement: &Statement) -> Result<(Code, u32)> {
        if let Kind::Expression(expression) = &statement.kind {
            return self.evaluation(expression, statement.span);
        }
        self.statement(statement)?;
        let last_line = self.last_line;
        let from = self.constant(Value::NULL)?;
        self.emit(Op::Finish { from });
        Ok((self.code, last_line))
    }

    /// An expression that takes one tick, on the line of `span`.
    pub fn evaluation(mut self, expression: &Expression, span: Span) -> Result<(Code, u32)> {
        self.tick(span);
        let from = self.operand(expression, false)?;
        self.emit(Op::Finish { from });
        Ok((self.code, self.last_line))
    }

    /// Code that takes one tick to raise an error.
    pub fn failure(mut self, message: &[u8], span: Span) -> Result<Code> {
        self.tick(span);
        let message = self.string(message)?;
        self.emit(Op::Fail { message });
        Ok(self.code)
    }

    pub fn function(mut self, function: &Function, statics: Address, span: Span) -> Result<Code> {
        (self.code.role, self.code.name) = (Role::Function, function.name.clone());
        (self.code.statics, self.code.offset, self.site.span) = (statics, span.start, span);
        self.last_line = 0;
        self.declare_autos(function)?;
        function.body.iter().try_for_each(|statement| self.statement(statement))?;
        if self.code.instructions.is_empty() {
            self.tick(span);
        }
        let from = self.constant(Value::NULL)?;
        self.emit(Op::Return { from });
        Ok(self.code)
    }

    fn declare_autos(&mut self, function: &Function) -> Result<()> {
        function.parameters.iter().try_for_each(|name| self.add_auto(name, Value::NULL).map(drop))?;
        for (name, slot) in &function.autos {
            let register = match self.autos.get(name) {
                Some(&register) => register,
                None => self.add_auto(name, Value::NULL)?,
            };
            if let Some(slot) = slot {
                self.code.initial[usize::from(register)] = self.parsed[*slot];
            }
        }
        (self.code.parameters, self.declared) = (function.parameters.len(), self.code.names.len());
        self.code.vargs = self.autos.get("vargs").copied();

        let mut names = Vec::new();
        function.body.iter().for_each(|statement| implicit_autos(statement, &mut names));
        for name in names {
            if !self.autos.contains_key(&name) {
                self.add_auto(&name, Value::ABSENT)?;
            }
        }
        let special =
            |name| self.autos.get(name).copied().filter(|&it| usize::from(it) >= self.code.parameters);
        [self.code.this, self.code.class, self.code.own_name] = SPECIAL_AUTOS.map(special);
        Ok(())
    }

    fn add_auto(&mut self, name: &Name, initial: Value) -> Result<Register> {
        let (register, string) = (self.reserve(1)?, self.string(name.as_bytes())?);
        self.autos.insert(name.clone(), register);
        self.code.names.push(Value::string(string));
        self.code.initial.push(initial);
        Ok(register)
    }

    fn checked<T>(&self, result: crate::error::Result<T>) -> Result<T> {
        result.map_err(|error| Failure(error, self.site.span))
    }

    fn string(&mut self, bytes: &[u8]) -> Result<Address> {
        let string = self.heap.string(bytes);
        let string = self.checked(string)?;
        self.code.constants.push(string);
        Ok(string.payload())
    }

    /// The first of `count` registers, which are in use until the statement or expression ends.
    fn reserve(&mut self, count: usize) -> Result<Register> {
        let first = self.next_register;
        self.next_register += count;
        self.code.registers = self.code.registers.max(self.next_register);
        if self.next_register > usize::from(Register::MAX) {
            let message = format!("more than {} autos and arguments are in use here", Register::MAX);
            return self.checked(Err(Error::new(message)));
        }
        Ok(first as Register)
    }

    /// Gives back the registers that `compile` reserves.
    fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let first = self.next_register;
        let result = compile(self);
        self.next_register = first;
        result
    }

    fn constant(&mut self, value: Value) -> Result<Register> {
        let to = self.reserve(1)?;
        self.load(to, value);
        Ok(to)
    }

    fn load(&mut self, to: Register, value: Value) {
        self.code.constants.push(value);
        self.emit(Op::load(to, value));
    }

    fn copy(&mut self, to: Register, from: Register) {
        if to != from {
            self.emit(Op::Move { to, from });
        }
    }

    fn emit(&mut self, op: Op) -> Target {
        self.code.push(op, std::mem::take(&mut self.starts_tick), self.site);
        (self.site.starts_line, self.site.is_update) = (false, false);
        self.code.instructions.len() as Target - 1
    }

    /// Emits an instruction whose errors point at `span`.
    fn emit_at(&mut self, span: Span, op: Op) -> Target {
        self.site.span = span;
        self.emit(op)
    }

    /// The next instruction, as a place to jump to.
    fn here(&mut self) -> Target {
        if self.starts_tick {
            self.emit(Op::Nothing);
        }
        self.code.instructions.len() as Target
    }

    fn aim(&mut self, jumps: impl IntoIterator<Item = Target>, target: Target) {
        jumps.into_iter().for_each(|jump| self.code.instructions[jump as usize].op.set_target(target));
    }

    fn land(&mut self, jumps: impl IntoIterator<Item = Target>) {
        let target = self.here();
        self.aim(jumps, target);
    }

    /// Makes the next instruction the start of a tick.
    fn tick(&mut self, span: Span) {
        self.here();
        let line = self.code.source.line_of(span.start);
        self.site = Site { span, line, starts_line: line != self.last_line, is_update: false };
        (self.starts_tick, self.last_line) = (true, line);
    }
}

/// The autos that a call sets, if the function mentions them.
const SPECIAL_AUTOS: [&str; 3] = ["this", "class", "_func_"];

/// Lists the names that may become autos with no declaration.
fn implicit_autos(statement: &Statement, names: &mut Vec<Name>) {
    let (mut expressions, statements) = statement.parts();
    let mut targets = Vec::new();
    match &statement.kind {
        Kind::Try(..) => names.push("error".into()),
        Kind::Forall(forall) => targets.extend(forall.value.iter().chain(&forall.key)),
        _ => {}
    }
    while let Some(expression) = expressions.pop() {
        match &expression.form {
            Form::Assign(Assignment::Swap, left, right) => targets.extend([&**left, &**right]),
            Form::Assign(_, target, _) | Form::Postfix(_, target) => targets.push(target),
            Form::Variable(name) if SPECIAL_AUTOS.contains(&&**name) => names.push(name.clone()),
            _ => {}
        }
        expressions.extend(expression.form.operands().into_iter().rev());
    }
    for mut target in targets {
        while let Form::Sequence(_, last) = &target.form {
            target = last;
        }
        if let Form::Variable(name) = &target.form {
            names.push(name.clone());
        }
    }
    statements.into_iter().for_each(|inner| implicit_autos(inner, names));
}
