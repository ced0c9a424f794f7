//! The values of expressions that need no machine.

use crate::check::{Callee, Expr, ExprKind};
use crate::predefined::Action;
use crate::problem::{Outcome, Problem};
use crate::value::Value;

/// Whether this only spells out a value, so that it is worth computing once.
pub fn is_literal(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Constant(_) => true,
        ExprKind::Compound(fields) => fields.iter().all(is_literal),
        ExprKind::List(fillers) => {
            fillers.iter().all(|(low, high)| is_literal(low) && high.iter().all(is_literal))
        }
        ExprKind::Table(fillers) => fillers.iter().all(|(key, item)| is_literal(key) && is_literal(item)),
        _ => {
            matches!(expr.operands_of("-").or(expr.operands_of("~")), Some([operand]) if is_literal(operand))
        }
    }
}

pub fn evaluate_constant(expr: &Expr) -> Outcome {
    let not_constant = || Err(Problem::new("I expected a value that is written out in full"));
    match &expr.kind {
        ExprKind::Constant(value) => Ok(value.clone()),
        ExprKind::Compound(fields) => match &fields[..] {
            [first, second] => Value::pair(evaluate_constant(first)?, evaluate_constant(second)?),
            _ => Value::compound(fields.iter().map(evaluate_constant).collect::<Outcome<_>>()?),
        },
        ExprKind::List(fillers) => fillers.iter().try_fold(Value::Empty, |mut list, (low, high)| {
            let low = evaluate_constant(low)?;
            match high {
                Some(high) => list.insert_range(&low, &evaluate_constant(high)?),
                None => list.insert(&low),
            }
            .map(|()| list)
        }),
        ExprKind::Table(fillers) => fillers.iter().try_fold(Value::Empty, |mut table, (key, item)| {
            table.display_entry(&evaluate_constant(key)?, evaluate_constant(item)?).map(|()| table)
        }),
        ExprKind::Apply { function: Callee::Predefined(entry), operands } => {
            match (entry.action, &operands[..]) {
                (Action::Constant(number), _) => Value::approximate(number),
                (Action::Monadic(apply), [operand]) => apply(&evaluate_constant(operand)?),
                (Action::Dyadic(apply), [left, right]) => {
                    apply(&evaluate_constant(left)?, &evaluate_constant(right)?)
                }
                _ => not_constant(),
            }
        }
        _ => not_constant(),
    }
}
