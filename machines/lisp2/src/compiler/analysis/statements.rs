//! Statements, other than blocks, FOR and CODE.

use corewalk_parsers::Span;
use corewalk_parsers::lisp2::Datum;

use super::{Analysed, Analyser, malformed};
use crate::compiler::environment::Name;
use crate::compiler::tree::{Expr, Node};
use crate::compiler::types::Type;
use crate::runtime::protocol::style;

impl Analyser<'_> {
    /// If it `is_shown` and is an expression, or has one as an arm, the prompt prints the value.
    pub(super) fn statement(&mut self, datum: &Datum, is_shown: bool) -> Analysed {
        self.descend(datum.span, |this| match this.replacement(datum)? {
            Some(replacement) => this.statement(&replacement, is_shown),
            None => this.plain_statement(datum, is_shown),
        })
    }

    fn plain_statement(&mut self, datum: &Datum, is_shown: bool) -> Analysed {
        let span = datum.span;
        let statement = match datum.as_form().unwrap_or_default() {
            ("BEGIN" | "DO", _) => return self.block_statement(datum),
            ("LABEL", [label, labelled]) => {
                let parts = vec![self.label(label)?, self.statement(labelled, is_shown)?];
                return Ok(Expr::statement(Node::Sequence(parts), span));
            }
            ("GO", [label]) => self.go(label, span)?,
            ("RETURN", [value]) => {
                let value = self.expression(value)?;
                self.return_statement(value, span)?
            }
            ("IF", parts) => {
                let (branches, last) = self.branches(parts, |this, arm| this.statement(arm, is_shown))?;
                Expr::statement(Node::If(branches, last.map(Box::new)), span)
            }
            ("CASE", [subscript, arms @ ..]) if !arms.is_empty() => {
                self.case(subscript, arms, span, |this, arm| this.private_statement(arm, is_shown))?
            }
            ("CASEGO", [subscript, labels @ ..]) if !labels.is_empty() => {
                self.case(subscript, labels, span, |this, label| this.go(label, label.span))?
            }
            ("FOR", [clauses, body]) if let Some(clauses) = clauses.as_list() => {
                self.for_statement(clauses, body, span)?
            }
            ("TRY", [variable, first, second]) => self.attempt(variable, first, second, span)?,
            ("CODE", lines) => self.code(lines, span)?,
            ("GO" | "RETURN" | "CASEGO" | "FOR" | "TRY" | "LABEL", _) => {
                return malformed(datum, "a well-formed statement");
            }
            ("<-", [target, value]) if !is_shown => self.assignment(target, value, false, span)?,
            _ => {
                let value = self.plain_expression(datum)?;
                if is_shown { self.shown(value)? } else { value }
            }
        };
        Ok(Expr { span, ..statement }.point())
    }

    /// A statement whose labels cannot be reached from outside it.
    pub(super) fn private_statement(&mut self, datum: &Datum, is_shown: bool) -> Analysed {
        self.with_labels(false, |this| this.statement(datum, is_shown))
    }

    fn case(
        &mut self,
        subscript: &Datum,
        arms: &[Datum],
        span: Span,
        mut arm: impl FnMut(&mut Self, &Datum) -> Analysed,
    ) -> Analysed {
        let subscript = self.value_as(subscript, Type::Integer, span)?;
        let arms = arms.iter().map(|datum| arm(self, datum)).collect::<Analysed<_>>()?;
        Ok(Expr::statement(Node::Case(subscript.into(), arms), span))
    }

    /// Assigns to a variable that a FOR or a TRY names.
    pub(super) fn set_variable(&mut self, variable: &Datum, value: Expr, span: Span) -> Analysed {
        if Name::of(variable).is_none() {
            return malformed(variable, "a variable");
        }
        let located = self.expression(variable)?;
        self.assign(located, variable, value, span)
    }

    fn attempt(&mut self, variable: &Datum, first: &Datum, second: &Datum, span: Span) -> Analysed {
        let caught = self.temporary(Type::General);
        let store = self.set_variable(variable, self.variable(caught, span), span)?;
        self.current.records += 1;
        let first = self.private_statement(first, false)?;
        self.current.records -= 1;
        let second =
            Expr::statement(Node::Sequence(vec![store, self.private_statement(second, false)?]), span);
        Ok(Expr::statement(Node::Try(first.into(), caught, second.into()), span))
    }

    /// Prints a value as the prompt does.
    pub(super) fn shown(&mut self, value: Expr) -> Analysed {
        let span = value.span;
        if value.ty == Type::NoValue {
            return Ok(value);
        }
        let value = self.convert(value, Type::General, span)?;
        Ok(Expr::routine("WRITE", [value, Expr::integer(style::VALUE, span)], Type::NoValue, span))
    }
}
