//! Gives a row of terms its shape, by the priorities of its operators.

use corewalk_parsers::Span;
use corewalk_parsers::abc::{Role, SyntaxError, Term, TermKind};

use super::scope::Scope;
use super::{Callee, Checked, Expr, ExprKind};
use crate::limits;

/// An operator binds at least as tightly as `low`, and at most as tightly as `high`.
#[derive(Clone, Copy)]
struct Priority {
    low: u8,
    high: u8,
}

fn priority(name: &str, operands: usize) -> Priority {
    let (low, high) = match (name, operands) {
        ("~", _) | ("+", 1) => (13, 13),
        ("#", _) => (12, 12),
        ("**", _) => (10, 11),
        ("-", 1) => (9, 9),
        ("*", _) => (8, 8),
        ("/", _) => (7, 8),
        ("+" | "-", _) => (6, 6),
        ("@" | "|", _) => (5, 5),
        ("^^", _) => (4, 4),
        ("^", _) => (3, 3),
        ("*/" | "/*", _) => (2, 13),
        ("<<" | "><" | ">>", _) => (1, 1),
        _ => (1, 13),
    };
    Priority { low, high }
}

/// A part of the formula, and how many operators deep it is.
struct Operand {
    expr: Expr,
    depth: usize,
}

/// An operator whose right operand is still being read.
struct Pending<'t> {
    name: &'t str,
    span: Span,
    function: Callee,
    left: Option<Operand>,
}

impl Pending<'_> {
    fn priority(&self) -> Priority {
        priority(self.name, 1 + usize::from(self.left.is_some()))
    }

    fn apply(self, right: Operand) -> Checked<Operand> {
        let span = self.left.as_ref().map_or(self.span, |left| left.expr.span).to(right.expr.span);
        let depth = right.depth.max(self.left.as_ref().map_or(0, |left| left.depth));
        let operands = self.left.into_iter().chain([right]).map(|operand| operand.expr).collect();
        deeper(ExprKind::Apply { function: self.function, operands }, span, depth)
    }
}

fn deeper(kind: ExprKind, span: Span, depth: usize) -> Checked<Operand> {
    if depth >= limits::FORMULA_DEPTH {
        let message = format!("a formula may be at most {} operators deep", limits::FORMULA_DEPTH);
        return Err(SyntaxError::new(span, message));
    }
    Ok(Operand { expr: Expr { kind, span }, depth: depth + 1 })
}

fn spelling(term: &Term) -> Option<&str> {
    match &term.kind {
        TermKind::Name(name) => Some(name),
        TermKind::Operator(sign) => Some(sign),
        _ => None,
    }
}

impl Scope<'_> {
    /// `terms` is not empty.
    pub fn formula(&mut self, terms: &[Term]) -> Checked<Expr> {
        let mut pending = Vec::<Pending>::new();
        let mut terms = terms.iter().peekable();
        let mut previous = Span::default();
        while let Some(term) = terms.next() {
            previous = term.span;
            let Some(expr) = self.operand(term)? else {
                pending.push(self.operator(term, None)?);
                continue;
            };
            let mut operand = Operand { depth: expr.depth(), expr };
            while let Some(Term { kind: TermKind::Key(key), span }) =
                terms.next_if(|next| matches!(next.kind, TermKind::Key(_)))
            {
                let key = Box::new(self.expression(key)?);
                let (span, depth) = (operand.expr.span.to(*span), operand.depth.max(key.depth()));
                operand = deeper(ExprKind::Select { table: Box::new(operand.expr), key }, span, depth)?;
            }
            let Some(next) = terms.next() else {
                return Ok(pending
                    .into_iter()
                    .try_rfold(operand, |right, waiting| waiting.apply(right))?
                    .expr);
            };
            previous = next.span;
            self.function(next, 2)?;
            let left = apply_those_before(next, operand, &mut pending)?;
            pending.push(self.operator(next, Some(left))?);
        }
        Err(SyntaxError::new(previous, "I expected an operand after this"))
    }

    /// `None` if the term can only be an operator in front of an operand.
    fn operand(&mut self, term: &Term) -> Checked<Option<Expr>> {
        let Some(name) = spelling(term) else { return self.element(term).map(Some) };
        let kind = match (self.variable(name), self.callee(name, 0)) {
            (Some(variable), _) => ExprKind::Variable(variable),
            (None, Some(_)) => ExprKind::Apply { function: self.function(term, 0)?, operands: Vec::new() },
            (None, None) => return Ok(None),
        };
        Ok(Some(Expr { kind, span: term.span }))
    }

    fn operator<'t>(&self, term: &'t Term, left: Option<Operand>) -> Checked<Pending<'t>> {
        let function = self.function(term, 1 + usize::from(left.is_some()))?;
        Ok(Pending { name: spelling(term).unwrap_or_default(), span: term.span, function, left })
    }

    fn function(&self, term: &Term, operands: usize) -> Checked<Callee> {
        let Some(name) = spelling(term) else {
            return Err(SyntaxError::new(term.span, "I expected an operator or a comma before this"));
        };
        let message = match self.callee(name, operands) {
            Some((function, Role::Function)) => return Ok(function),
            Some(_) => format!("{name} is a test, which has no value, so it can't be part of an expression"),
            None if operands == 2 => format!("{name} is not a function that goes between two operands"),
            None if self.callee(name, 2).is_some() => format!("{name} needs an operand on its left too"),
            None => format!("I don't know {name}: nothing has been put in it here, and it is not a function"),
        };
        Err(SyntaxError::new(term.span, message))
    }
}

/// Applies the waiting operators that go before the dyadic one which arrives.
fn apply_those_before(arriving: &Term, mut operand: Operand, pending: &mut Vec<Pending>) -> Checked<Operand> {
    let name = spelling(arriving).unwrap_or_default();
    let theirs = priority(name, 2);
    while let Some(waiting) = pending.pop_if(|waiting| theirs.low <= waiting.priority().high) {
        if waiting.priority().low < theirs.high {
            let message = format!(
                "this is ambiguous; use ( and ) to show whether {} or {name} goes first",
                waiting.name
            );
            return Err(SyntaxError::new(waiting.span.to(arriving.span), message));
        }
        operand = waiting.apply(operand)?;
    }
    Ok(operand)
}

impl Expr {
    fn depth(&self) -> usize {
        let deepest =
            |parts: &mut dyn Iterator<Item = &Self>| parts.map(|part| part.depth() + 1).max().unwrap_or(0);
        match &self.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) | ExprKind::Unknown => 0,
            ExprKind::Compound(parts) | ExprKind::Text(parts) | ExprKind::Apply { operands: parts, .. } => {
                deepest(&mut parts.iter())
            }
            ExprKind::List(fillers) => {
                deepest(&mut fillers.iter().flat_map(|(low, high)| high.iter().chain([low])))
            }
            ExprKind::Table(fillers) => deepest(&mut fillers.iter().flat_map(|(key, item)| [key, item])),
            ExprKind::Select { table, key } => deepest(&mut [&**table, key].into_iter()),
        }
    }
}
