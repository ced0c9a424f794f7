//! The grammar of statements and declarations.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, terminated};

use super::cursor::{Context, Cursor, EXPRESSION, Parsed, fault_at, list, name, need, then, token};
use super::expression::{case_label, element, expression, lvalue};
use super::lexer::Token;
use super::literal::function;
use super::{Action, Expression, For, Forall, Kind, Slot, Statement, Storage, Wait};
use crate::Span;

const STATEMENT: &str = "a statement";

pub(super) fn statement(input: Cursor<'_>) -> Parsed<'_, Statement> {
    let start = input.peek().span.start;
    let (after, kind) = input.nested(|_| (), kind)?;
    Ok((after, Statement { kind, span: Span::new(start, after.offset) }))
}

fn kind(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let (after, first) = input.next();
    let keyword = match &first.token {
        Token::Name(name) => name,
        Token::Symbol(symbol) => *symbol,
        _ => "",
    };
    let Context { may_break, may_continue, .. } = input.context;
    let parser: fn(Cursor<'_>) -> Parsed<'_, Kind> = match keyword {
        ";" => |input| Ok((input, Kind::Block(Vec::new()))),
        "{" => {
            |input| terminated(list(statement, None), then("{ statements", "}")).map(Kind::Block).parse(input)
        }
        "auto" => |input| declaration(input, Storage::Auto),
        "static" => |input| declaration(input, Storage::Static),
        "extern" => |input| declaration(input, Storage::Extern),
        "if" => if_chain,
        "while" => while_loop,
        "do" => do_loop,
        "for" => for_loop,
        "forall" => forall_loop,
        "switch" => switch,
        "try" => try_onerror,
        "critsect" => {
            |input| need("critsect", STATEMENT, statement).map(|it| Kind::Critical(it.into())).parse(input)
        }
        "waitfor" => wait,
        "return" => {
            |input| terminated(opt(expression), then("return [expr]", ";")).map(Kind::Return).parse(input)
        }
        "break" if may_break => |input| then("break", ";").map(|()| Kind::Break).parse(input),
        "continue" if may_continue => |input| then("continue", ";").map(|()| Kind::Continue).parse(input),
        "break" | "continue" => {
            return Err(fault_at(first.span, format!("{keyword} outside of {keyword}able statement")));
        }
        "case" | "default" => {
            return Err(fault_at(first.span, format!("\"{keyword}\" not at top level of switch body")));
        }
        _ => return expression_statement(input),
    };
    parser(after)
}

fn expression_statement(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let (after, value) = expression(input)?;
    match after.peek().token {
        Token::Symbol(";") => Ok((after.next().0, Kind::Expression(value))),
        Token::Symbol("}") | Token::End => Ok((after, Kind::Expression(value))),
        _ => Err(after.fault("badly formed expression, or missing \";\"")),
    }
}

fn declaration(mut input: Cursor<'_>, storage: Storage) -> Parsed<'_, Kind> {
    loop {
        let span = input.peek().span;
        let (after, name) = name(input).map_err(|_| input.fault("syntax error in variable definition"))?;
        let is_function = after.sees("(");
        let (after, value) = if is_function {
            function(after, name.clone(), span).map(|(after, slot)| (after, Some(slot)))?
        } else {
            opt(preceded(token("="), |input| initialiser(input, span))).parse(after)?
        };
        match after.shared.functions.borrow_mut().last_mut() {
            Some(autos) if storage == Storage::Auto => autos.push((name, value)),
            _ => drop(after.step(Action::Declare { storage, name, value }, span)),
        }
        if is_function {
            return Ok((after, Kind::Block(Vec::new())));
        }
        if !after.sees(",") {
            return then("variable definition", ";").map(|()| Kind::Block(Vec::new())).parse(after);
        }
        input = after.next().0;
    }
}

/// Outside a function even a constant takes a tick, so that stepping shows each variable being set.
fn initialiser(input: Cursor<'_>, name: Span) -> Parsed<'_, Slot> {
    let (after, expression) = need("ident =", EXPRESSION, element)(input)?;
    let is_tick = !expression.is_constant() || input.shared.functions.borrow().is_empty();
    Ok((after, after.step(Action::Evaluate { expression, is_tick }, name)))
}

fn condition<'a>(keyword: &'static str, input: Cursor<'a>) -> Parsed<'a, Expression> {
    delimited(then(keyword, "("), need("(", EXPRESSION, expression), then("( expr", ")")).parse(input)
}

fn loop_body(input: Cursor<'_>) -> Parsed<'_, Statement> {
    let enter = |context: &mut Context| (context.may_break, context.may_continue) = (true, true);
    input.nested(enter, need("loop", STATEMENT, statement))
}

fn if_chain(mut input: Cursor<'_>) -> Parsed<'_, Kind> {
    let mut arms = Vec::new();
    loop {
        let (after, test) = condition("if", input)?;
        let (after, body) = need("if (expr)", STATEMENT, statement)(after)?;
        arms.push((test, body));
        let Ok((after, ())) = token("else")(after) else {
            return Ok((after, Kind::If { arms, otherwise: None }));
        };
        let Ok((after, ())) = token("if")(after) else {
            let (after, otherwise) = need("if (expr) stmt else", STATEMENT, statement)(after)?;
            return Ok((after, Kind::If { arms, otherwise: Some(otherwise.into()) }));
        };
        input = after;
    }
}

fn while_loop(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let (after, (test, body)) = (|input| condition("while", input), loop_body).parse(input)?;
    Ok((after, Kind::For(For { start: None, test: Some(test), step: None, body }.into())))
}

fn do_loop(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let test = delimited(
        then("do statement", "while"),
        |it| condition("while", it),
        then("do ... while (expr)", ";"),
    );
    (loop_body, test).map(|(body, test)| Kind::Do(body.into(), test)).parse(input)
}

fn for_loop(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let part = |seen, end| terminated(opt(expression), then(seen, end));
    let parts = (part("for (expr", ";"), part("for (expr; expr", ";"), part("for (expr; expr; expr", ")"));
    let (after, ((start, test, step), body)) = (preceded(then("for", "("), parts), loop_body).parse(input)?;
    Ok((after, Kind::For(For { start, test, step, body }.into())))
}

fn forall_loop(input: Cursor<'_>) -> Parsed<'_, Kind> {
    fn target(input: Cursor<'_>) -> Parsed<'_, Expression> {
        let (after, target) = element(input)?;
        Ok((after, *lvalue(target)?))
    }
    let targets = (opt(target), opt(preceded(token(","), need("forall (expr,", EXPRESSION, target))));
    let (input, (value, key)) =
        delimited(then("forall", "("), targets, then("forall (expr", "in")).parse(input)?;
    let aggregate =
        terminated(need("forall (expr in", EXPRESSION, expression), then("forall (expr in expr", ")"));
    let (after, (aggregate, body)) = (aggregate, loop_body).parse(input)?;
    Ok((after, Kind::Forall(Forall { value, key, aggregate, body }.into())))
}

fn switch(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let (input, value) = condition("switch", input)?;
    let mut block = delimited(then("switch (expr)", "{"), list(switch_item, None), then("{ statements", "}"));
    let (after, body) = input.nested(|context| context.may_break = true, |input| block.parse(input))?;
    Ok((after, Kind::Switch(value, body)))
}

fn switch_item(input: Cursor<'_>) -> Parsed<'_, Statement> {
    let (after, first) = input.next();
    let (after, slot) = if input.sees("case") {
        let (after, value) = need("case", EXPRESSION, case_label)(after)?;
        (after, Some(after.evaluate(value)))
    } else if input.sees("default") {
        (after, None)
    } else {
        return statement(input);
    };
    let (after, ()) = then(if slot.is_some() { "case expr" } else { "default" }, ":")(after)?;
    Ok((after, Statement { kind: Kind::Label(slot), span: first.span }))
}

fn try_onerror(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let handler = preceded(then("try statement", "onerror"), need("onerror", STATEMENT, statement));
    let (after, (body, handler)) = (need("try", STATEMENT, statement), handler).parse(input)?;
    Ok((after, Kind::Try(body.into(), handler.into())))
}

fn wait(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let test = delimited(
        then("waitfor", "("),
        need("waitfor (", EXPRESSION, expression),
        then("waitfor (expr", ";"),
    );
    let object = terminated(need("waitfor (expr;", EXPRESSION, expression), then("waitfor (expr; expr", ")"));
    let body = need("waitfor (expr; expr)", STATEMENT, statement);
    (test, object, body)
        .map(|(test, object, body)| Kind::Wait(Wait { test, object, body }.into()))
        .parse(input)
}
