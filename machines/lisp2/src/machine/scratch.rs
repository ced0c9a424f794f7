//! The debugger's expressions. Each is compiled like any other, and run above the program's frames.

use std::rc::Rc;

use corewalk_core::{Expression, Machine, Refusal, Tick, Value, assembly};
use corewalk_parsers::SourceFile;
use corewalk_parsers::lisp2::{self, Datum};
use corewalk_s360::processor::Cause;
use corewalk_s360::view::RegisterName;

use super::services::Stop;
use super::storage::{HEAP_RESERVE, STACK_RESERVE};
use super::{Silence, System};
use crate::compiler::environment::Name;
use crate::compiler::types::Type;
use crate::compiler::unit::Unit;
use crate::compiler::{Compiler, Goal, Halt, Home, Origin, Variable};
use crate::runtime::layout::{CODE, PAGE, RUNTIME_END, SCRATCH_CODE, STACK, frame, register};
use crate::runtime::protocol::Service;

/// The most instructions that an expression may take.
const BUDGET: Tick = 50_000_000;
/// `print` cuts a value short after this many bytes.
const MAX_PRINTED: usize = 1 << 16;

/// Whether a text that is no good as LISP 2 is about a register or an address, as for assembler.
pub(super) fn is_about_hardware(text: &str) -> bool {
    let first = text.trim_start().split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
    text.trim_start().starts_with('*') || RegisterName::parse(&first.to_ascii_lowercase()).is_some()
}

pub(super) fn parse(text: &str) -> Result<Datum, Refusal> {
    lisp2::expression(text).map_err(|error| Refusal(error.message))
}

/// A condition's code, and the state that it fits.
struct Translation {
    fits: (u32, u32, *const ()),
    /// Keeps the address above from being used again.
    _names: Rc<crate::compiler::environment::Names>,
    unit: Rc<Unit>,
}

impl System {
    pub(super) fn translate(
        &self,
        expression: &Datum,
        goal: Goal<'_>,
        frame: usize,
    ) -> Result<(Unit, Type), Refusal> {
        let locals = self.activation(frame).into_iter().flat_map(|(activation, _)| activation.locals());
        let in_scope = locals.map(|(_, local, location)| Variable {
            name: Some(Name::spelt(&local.name)),
            descriptor: local.descriptor,
            home: Home::Address(location.word),
            is_boxed: location.is_boxed,
        });
        let (tables, names, source) = (&*self.state.tables, &*self.state.names, &SourceFile::new("", ""));
        let compiler = Compiler {
            tables,
            names,
            runtime: &self.runtime,
            source,
            origin: Origin::Debugger,
            room: SCRATCH_CODE..CODE,
        };
        compiler.inquiry(expression, goal, in_scope.collect()).map_err(|halt| match halt {
            Halt::Problem(problem) => Refusal(problem.message),
            Halt::Expand { .. } => Refusal::new("the debugger does not expand macros"),
        })
    }

    /// Does `work`, and then takes back all that it did unless it succeeded and is to be kept.
    fn tentatively<T>(
        &mut self,
        is_kept: bool,
        work: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let (saved, state) = (self.processor.save(&self.meter), self.state.clone());
        let result = work(self);
        if !is_kept || result.is_err() {
            self.processor.restore(&saved);
            self.state = state;
        }
        result
    }

    /// Runs a unit on a scratch copy, and gives what `look` makes of the word that it yields.
    pub(super) fn try_out<T>(
        &mut self,
        unit: &Unit,
        ty: Type,
        look: impl FnOnce(&Self, u32) -> T,
    ) -> Result<T, Refusal> {
        self.tentatively(false, |this| {
            this.finish_collection();
            this.call(unit)?;
            let word = if ty == Type::Real {
                (this.processor.float(0) >> 32) as u32
            } else {
                this.processor.general(register::VALUE)
            };
            Ok(look(this, word))
        })
    }

    /// There is no collection, since the frame that was stopped need not be at a call.
    fn call(&mut self, unit: &Unit) -> Result<(), Refusal> {
        let too_much =
            || Refusal::new("the expression needs a garbage collection, which the debugger cannot start");
        let (end, collector) = (self.runtime.address("IDLE"), self.runtime.collector().start);
        let stack_end = STACK + self.sizes.stack + STACK_RESERVE - 2 * frame::MAX_SIZE;
        self.set_variable(
            "LIMIT",
            self.variable("SPACE").wrapping_add(self.sizes.heap + HEAP_RESERVE - PAGE),
        );
        self.set_variable("STACKEND", stack_end);
        self.set_variable("BINDINGS", 0);
        self.place_unit(unit).map_err(|_| too_much())?;
        let (entry, above) = (
            unit.entry.unwrap_or(end),
            self.processor.general(register::FRAME).max(STACK).wrapping_add(2 * frame::MAX_SIZE),
        );
        for (register, word) in
            [(register::NEW_FRAME, above), (register::ENTRY, entry), (register::LINK, end)]
        {
            self.processor.set_general(register, word);
        }
        self.jump(entry);
        self.mark_only(&[end, collector]);

        let last = self.processor.ticks() + BUDGET;
        while self.processor.ticks() < last {
            match self.run_uncounted(last - self.processor.ticks()) {
                Some(event) if matches!(event.cause, Cause::SupervisorCall(it) if Service::numbered(it) == Some(Service::Next)) =>
                {
                    break;
                }
                Some(event) if let Err(Stop::Failure(failure)) = self.attend(event, &mut Silence) => {
                    return Err(Refusal(failure.message));
                }
                _ if self.processor.psw().address == end => return Ok(()),
                _ if self.processor.psw().address == collector => return Err(too_much()),
                _ => {}
            }
        }
        Err(Refusal(format!("the expression did not end within {BUDGET} instructions")))
    }

    pub(super) fn print(&mut self, expression: &mut Expression, frame: usize) -> Result<Value, Refusal> {
        let (unit, ty) = match parse(&expression.text).and_then(|il| self.translate(&il, Goal::Value, frame))
        {
            Err(_) if is_about_hardware(&expression.text) => return assembly::evaluate(self, expression),
            translated => translated?,
        };
        self.try_out(&unit, ty, |this, word| match ty {
            Type::NoValue => "NOVALUE".to_owned().into(),
            _ => this.printer().shortened(this.heap().value(word, ty), MAX_PRINTED).into(),
        })
    }

    pub(super) fn holds(&mut self, condition: &mut Expression) -> Result<bool, Refusal> {
        let fits =
            (self.address(), self.processor.general(register::FRAME), Rc::as_ptr(&self.state.names).cast());
        let kept = condition.translation.as_ref().and_then(|kept| kept.downcast_ref::<Translation>());
        let unit = match kept.filter(|kept| kept.fits == fits && self.code().starts_line(fits.0.into())) {
            Some(kept) => Rc::clone(&kept.unit),
            None => match parse(&condition.text).and_then(|il| self.translate(&il, Goal::Truth, 0)) {
                Err(_) if is_about_hardware(&condition.text) => return assembly::test(self, condition),
                translated => Rc::new(translated?.0),
            },
        };
        let truth = self.try_out(&unit, Type::Boolean, |_, word| word != 0);
        condition.translation =
            Some(Box::new(Translation { fits, _names: Rc::clone(&self.state.names), unit }));
        truth
    }

    pub(super) fn check_syntax(&self, condition: &str) -> Result<(), Refusal> {
        match parse(condition) {
            Err(_) if is_about_hardware(condition) => assembly::check_condition(self, condition),
            parsed => parsed.map(drop),
        }
    }

    pub(super) fn set(&mut self, target: &str, value: &str, frame: usize) -> Result<(), Refusal> {
        let unit = match parse(target)
            .and_then(|place| self.translate(&parse(value)?, Goal::StoreIn(&place), frame))
        {
            Err(_) if is_about_hardware(target) => {
                return self.apply(&assembly::assignment(self, target, value)?);
            }
            translated => translated?.0,
        };
        if unit.routines.len() > 1 {
            return Err(Refusal::new("`set` cannot define a function"));
        }
        let is_midway = self.address() < RUNTIME_END && self.frame_counts().0 > 0 && self.state.end.is_none();
        let busy = || Refusal::new("the run-time system is using the heap; `finish` first");
        if self.is_collecting() {
            return Err(busy());
        }
        self.tentatively(true, |this| {
            let free = this.processor.general(register::FREE);
            this.keeping_context(|this| this.call(&unit))?;
            if is_midway && this.processor.general(register::FREE) != free { Err(busy()) } else { Ok(()) }
        })
    }

    /// Puts back the registers, but for the heap's, and the run-time system's words and the console.
    fn keeping_context<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let general = (0..16)
            .filter(|&number| number != register::FREE)
            .map(|number| (number, self.processor.general(number)));
        let (general, float): (Vec<_>, _) =
            (general.collect(), [0, 2, 4, 6].map(|number| (number, self.processor.float(number))));
        let (psw, low, console) =
            (self.processor.psw(), self.processor.peek(0, RUNTIME_END).to_vec(), self.state.console.clone());
        let result = work(self);
        general.into_iter().for_each(|(number, word)| self.processor.set_general(number, word));
        float.into_iter().for_each(|(number, word)| self.processor.set_float(number, word));
        self.processor.set_psw(psw);
        self.processor.deposit(0, &low);
        self.state.console = console;
        result
    }
}
