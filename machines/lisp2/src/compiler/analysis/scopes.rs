//! What a name means where it stands, and the replacement of synonyms and macros.

use std::rc::Rc;

use corewalk_parsers::Span;
use corewalk_parsers::lisp2::{self, Datum, Kind};

use super::blocks::{LabelScope, OpenBlock};
use super::{Analysed, Analyser, MAX_MACRO_CALLS, refuse};
use crate::compiler::Halt;
use crate::compiler::constant::Constant;
use crate::compiler::environment::{Global, Meaning, Name};
use crate::compiler::tree::{Expr, Function, Guard, Home, Jump, Place, Variable, VariableId};
use crate::compiler::types::{Cell, Descriptor, Type};
use crate::runtime::layout::part;

/// A function whose body is being analysed.
#[derive(Default)]
pub(super) struct Open {
    pub name: String,
    pub variables: Vec<Variable>,
    /// Those in scope, the innermost last.
    pub visible: Vec<VariableId>,
    /// Each variable of the function outside that this one mentions, with its copy.
    pub captures: Vec<(VariableId, VariableId)>,
    /// How many bindings and TRYs are in force.
    pub records: usize,
    pub labels: Vec<Name>,
    pub jumps: Vec<Jump>,
    pub label_scopes: Vec<LabelScope>,
    pub blocks: Vec<OpenBlock>,
}

impl Open {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn add(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        self.variables.len() - 1
    }

    fn find(&self, name: &Name) -> Option<VariableId> {
        let mut candidates =
            self.visible.iter().rev().copied().chain(self.captures.iter().map(|pair| pair.1));
        candidates.find(|&id| self.variables[id].name.as_ref() == Some(name))
    }

    pub fn finish(
        self,
        parameters: Vec<VariableId>,
        captures: Vec<(VariableId, u32)>,
        body: Expr,
        is_visible: bool,
    ) -> Function {
        let Self { name, variables, labels, jumps, .. } = self;
        Function { name, variables, parameters, captures, body, labels, jumps, is_visible }
    }
}

pub(super) enum Resolved {
    Lexical(VariableId),
    Global(Global),
}

/// The value of a variable whose word is at `place`.
fn value_at(place: Place, descriptor: Descriptor, is_field: bool, span: Span) -> Expr {
    let word = |place| Expr::fetch(place, Type::General, span);
    let place = match descriptor.is_indirect() {
        true => Place::Through(word(place)),
        false if is_field => word(place).part(part::CONTENTS, Guard::None),
        false => place,
    };
    Expr::fetch(place, descriptor.field, span)
}

pub(super) fn section_variable(cell: Cell, name: &str, descriptor: Descriptor, span: Span) -> Expr {
    value_at(Place::Cell(cell, name.into()), descriptor, true, span)
}

/// A copy that stands wholly at `span`, as the text of a synonym does at its use.
fn placed_at(datum: &Datum, span: Span) -> Datum {
    let all = |parts: &[Datum]| parts.iter().map(|part| placed_at(part, span)).collect();
    let one = |part: &Datum| Rc::new(placed_at(part, span));
    let kind = match &datum.kind {
        Kind::List(elements, tail) => Kind::List(all(elements), tail.as_deref().map(one)),
        Kind::Tuple(name, fields) => Kind::Tuple(one(name), all(fields)),
        Kind::Function(name) => Kind::Function(one(name)),
        other => other.clone(),
    };
    Datum::new(kind, span)
}

impl Analyser<'_> {
    pub(super) fn temporary(&mut self, ty: Type) -> VariableId {
        self.current.add(Variable {
            name: None,
            descriptor: Descriptor::direct(ty),
            home: Home::Frame,
            is_boxed: false,
        })
    }

    pub(super) fn variable(&self, id: VariableId, span: Span) -> Expr {
        let variable = &self.current.variables[id];
        match (variable.home, &variable.name) {
            (Home::Cell(cell), Some(name)) => section_variable(cell, &name.first, variable.descriptor, span),
            _ => value_at(Place::Variable(id), variable.descriptor, false, span),
        }
    }

    pub(super) fn is_lexical(&self, name: &Name) -> bool {
        self.outer.iter().chain([&self.current]).any(|function| function.find(name).is_some())
    }

    /// What a name means if it is that of a section variable which nothing hides.
    pub(super) fn unhidden(&self, datum: &Datum) -> Option<&Global> {
        let name = Name::of(datum)?;
        self.draft.find(&name).filter(|_| !self.is_lexical(&name))
    }

    /// A variable of a function further out is captured by every function between.
    fn lexical(&mut self, name: &Name) -> Option<VariableId> {
        if let Some(id) = self.current.find(name) {
            return Some(id);
        }
        let (owner, mut id) =
            self.outer.iter().enumerate().rev().find_map(|(at, open)| Some((at, open.find(name)?)))?;
        let original = &self.outer[owner].variables[id];
        let home = original.cell().map_or(Home::Frame, Home::Cell);
        let copy = Variable { home, is_boxed: false, ..original.clone() };
        for function in self.outer[owner + 1..].iter_mut().chain([&mut self.current]) {
            let inner = function.add(copy.clone());
            function.captures.push((std::mem::replace(&mut id, inner), inner));
        }
        Some(id)
    }

    pub(super) fn resolve(&mut self, name: &Name, span: Span) -> Analysed<Resolved> {
        if let Some(id) = self.lexical(name) {
            return Ok(Resolved::Lexical(id));
        }
        let Some(global) = self.draft.find(name).cloned() else {
            return refuse(format!("{name} is not declared"), span);
        };
        self.mention(&global);
        Ok(Resolved::Global(global))
    }

    pub(super) fn mention(&mut self, global: &Global) {
        if !self.outer.is_empty() && !global.is_mentioned && !global.is_library {
            self.draft.define(Global { is_mentioned: true, ..global.clone() });
        }
    }

    /// What takes the place of a synonym, of a form whose operator is one for a name, or of a macro's form.
    pub(super) fn replacement(&mut self, datum: &Datum) -> Analysed<Option<Datum>> {
        let form = datum.as_list().and_then(<[Datum]>::split_first);
        let name = form.map_or(datum, |(operator, _)| operator);
        let is_replaced =
            |global: &&Global| matches!(global.meaning, Meaning::Synonym(_) | Meaning::Macro(_));
        let Some(global) = self.unhidden(name).filter(is_replaced).cloned() else { return Ok(None) };
        self.mention(&global);
        match (&global.meaning, form) {
            (Meaning::Synonym(text), _) => {
                let Ok(il) = lisp2::datum(text) else {
                    return refuse(
                        format!("the synonym {} holds a value that cannot be written", global.name),
                        name.span,
                    );
                };
                let il = placed_at(&il, name.span);
                Ok(match form {
                    None => Some(il),
                    Some((_, operands)) => {
                        Name::of(&il).map(|_| Datum::list([il].iter().chain(operands).cloned(), datum.span))
                    }
                })
            }
            (&Meaning::Macro(cell), Some(_)) => self.expand(cell, datum).map(Some),
            _ => refuse(
                format!("{} is a macro, which can only be the operator of a form", global.name),
                datum.span,
            ),
        }
    }

    fn expand(&mut self, cell: Cell, form: &Datum) -> Analysed<Datum> {
        self.expansions_used += 1;
        match self.expansions.get(self.expansions_used - 1) {
            Some(result) => Ok(result.clone()),
            None if self.expansions_used > MAX_MACRO_CALLS => {
                refuse(format!("this statement calls macros more than {MAX_MACRO_CALLS} times"), form.span)
            }
            None => {
                Err(Halt::Expand { cell, form: Constant::new(form, &mut self.draft)?.0, span: form.span })
            }
        }
    }
}
