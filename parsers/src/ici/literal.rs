//! The grammar of the literals in square brackets, and of function bodies.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded};

use super::cursor::{Context, Cursor, EXPRESSION, Parsed, list, name, need, then, token};
use super::expression::{element, key};
use super::lexer::Token;
use super::statement::statement;
use super::{Action, Expression, Form, Function, Link, Name, Slot};
use crate::Span;

/// What follows the opening bracket.
pub(super) fn literal(input: Cursor<'_>) -> Parsed<'_, Slot> {
    let span = input.peek().span;
    let (input, kind) = need("[", "an identifier", name)(input)?;
    let (after, slot) = match &*kind {
        "array" | "set" => {
            let (after, slots) = list(evaluated, Some(","))(input)?;
            (after, after.step(if &*kind == "set" { Action::Set(slots) } else { Action::Array(slots) }, span))
        }
        "struct" | "class" => members(input, &*kind == "class", span)?,
        "module" => {
            let (after, link) = link(input)?;
            after.hand_over(Action::Module(link), span)?
        }
        "func" => need("[func", "a function body", |input| function(input, "".into(), span))(input)?,
        _ => {
            input.hand_over(Action::UserLiteral(Expression::new(Form::Variable(kind.clone()), span)), span)?
        }
    };
    let (after, ()) = token("]")(after).map_err(|_| after.lacks(&format!("[{kind} ..."), "\"]\""))?;
    Ok((after, slot))
}

fn evaluated(input: Cursor<'_>) -> Parsed<'_, Slot> {
    let (after, expression) = element(input)?;
    Ok((after, after.evaluate(expression)))
}

fn link(input: Cursor<'_>) -> Parsed<'_, Link> {
    let make = match input.peek().token {
        Token::Symbol(":") => Link::Super,
        Token::Symbol("=") => Link::Reopen,
        _ => return Ok((input, Link::None)),
    };
    let (after, slot) = need("[struct :", EXPRESSION, evaluated)(input.next().0)?;
    let (after, ()) = if after.sees("]") { (after, ()) } else { then("[struct : expr", ",")(after)? };
    Ok((after, make(slot)))
}

fn members(input: Cursor<'_>, is_class: bool, span: Span) -> Parsed<'_, Slot> {
    let (mut input, link) = link(input)?;
    let owner = input.step(if is_class { Action::Class(link) } else { Action::Struct(link) }, span);
    while let (after, Some(key)) = opt(key).parse(input)? {
        let span = key.span;
        let name =
            if let Form::Text(text) = &key.form { String::from_utf8_lossy(text).into() } else { "".into() };
        let key = after.evaluate(key);
        let is_function = after.sees("(");
        let (after, value) = if is_function {
            function(after, name, span).map(|(after, slot)| (after, Some(slot)))?
        } else {
            opt(preceded(token("="), need("[struct ... ident =", EXPRESSION, evaluated))).parse(after)?
        };
        after.step(Action::Member { owner, key, value }, span);
        let comma;
        (input, comma) = opt(token(",")).parse(after)?;
        if comma.is_none() && !is_function {
            break;
        }
    }
    if is_class {
        input.step(Action::EndClass, span);
    }
    Ok((input, owner))
}

/// The parameters and the body.
pub(super) fn function(input: Cursor<'_>, function_name: Name, span: Span) -> Parsed<'_, Slot> {
    let (input, parameters) =
        delimited(token("("), list(name, Some(",")), then("ident ( [args]", ")")).parse(input)?;
    input.shared.functions.borrow_mut().push(Vec::new());
    let leave_loops = |context: &mut Context| (context.may_break, context.may_continue) = (false, false);
    let mut block =
        delimited(then("ident ( [args] )", "{"), list(statement, None), then("{ statements", "}"));
    let (after, body) = input.nested(leave_loops, |input| block.parse(input))?;
    let autos = after.shared.functions.borrow_mut().pop().unwrap_or_default();
    Ok((after, after.step(Action::Function(Function { name: function_name, parameters, autos, body }), span)))
}
