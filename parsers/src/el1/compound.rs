//! The forms that begin with a reserved word, and their statements.

use std::collections::BTreeSet;

use nom::combinator::{cut, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::{preceded, terminated};
use nom::{Err, Parser};

use super::form::Form;
use super::grammar::{Grammar, Parsed};
use super::token::SyntaxError;
use crate::Span;

const CLASSES: [&str; 5] = ["BYVAL", "LIKE", "SHARED", "UNEVAL", "LISTED"];
const EXITS: [&str; 2] = ["=>", "#>"];
/// The words that can begin each clause of a loop's heading, after FOR.
const LOOP_CLAUSES: [&[&str]; 3] = [&["FROM", "BYVAL", "LIKE", "SHARED"], &["BY"], &["TO"]];

/// A list that has no token of its own. If it is empty, it is placed at `near`.
fn group(items: Vec<Form>, near: Span) -> Form {
    Form::list(items.first().map_or(near, |first| first.span), items)
}

impl<'a> Grammar<'a> {
    /// `word` is at `span`, between `before` and `input`.
    pub fn compound(&self, word: &str, span: Span, before: &'a str, input: &'a str) -> Parsed<'a, Form> {
        let (rest, items) = match word {
            "(" => return terminated(|input| self.form(input), self.word(")")).parse(input),
            "BEGIN" => self.body(input)?,
            "CASE" => self.case(span, input)?,
            "STRUCT" => self.fields(input)?,
            "PROC" => self.heading(span, false, input)?,
            "CONST" | "ALLOC" => {
                let made = terminated(|input| self.mode_and_init(input), self.word(")"));
                preceded(self.word("("), made).parse(input)?
            }
            _ => return self.iteration(before).map(|(rest, items)| (rest, Form::headed("FOR", span, items))),
        };
        Ok((rest, Form::headed(word, span, items)))
    }

    /// What follows EXPR.
    pub fn procedure(&self, span: Span, input: &'a str) -> Parsed<'a, Form> {
        let (input, heading) = cut(|input| self.heading(span, true, input)).parse(input)?;
        let (input, body) = self.required_form(input)?;
        Ok((input, Form::headed("EXPR", span, heading.into_iter().chain([body]))))
    }

    /// The parameters and the result mode of an EXPR, or of a PROC, whose parameters have no names.
    fn heading(&self, span: Span, has_names: bool, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let parameter = |input| {
            let (input, mut items) =
                if has_names { self.name_and_mode(input)? } else { self.form(input).map(one)? };
            let (input, class) = opt(|input| self.any_word(&CLASSES, input)).parse(input)?;
            items.push(class.unwrap_or_else(|| Form::name("LIKE", items[0].span)));
            Ok((input, group(items, span)))
        };
        let (input, _) = self.word("(")(input)?;
        let (input, parameters) = self.separated(parameter, input)?;
        let result = opt(preceded(self.word(";"), |input| self.required_form(input)));
        let (input, result) = terminated(result, self.word(")")).parse(input)?;
        Ok((input, vec![group(parameters, span), result.unwrap_or_else(|| Form::name("NONE", span))]))
    }

    fn name_and_mode(&self, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let mode = cut(preceded(self.word(":"), |input| self.form(input)));
        (|input| self.identifier(input), mode).map(|(name, mode)| vec![name, mode]).parse(input)
    }

    fn fields(&self, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let field = cut(|input| self.name_and_mode(input)).map(|items| group(items, Span::default()));
        preceded(self.word("("), terminated(separated_list1(self.word(","), field), self.word(")")))
            .parse(input)
    }

    fn mode_and_init(&self, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let form = |input| self.required_form(input);
        let single = (|input| self.any_word(&CLASSES[..3], input), form.map(|form| vec![form]));
        let several = (|input| self.any_word(&["OF", "SIZE"], input), separated_list1(self.word(","), form));
        let (input, (mode, init)) = (form, opt(single.or(several))).parse(input)?;
        let init = init.into_iter().flat_map(|(word, forms)| std::iter::once(word).chain(forms));
        Ok((input, std::iter::once(mode).chain(init).collect()))
    }

    fn iteration(&self, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let (mut input, counter) =
            opt((self.word("FOR"), cut(|input| self.identifier(input)))).parse(input)?;
        let mut clauses = Vec::from_iter(counter);
        for words in LOOP_CLAUSES {
            let clause = (|input| self.any_word(words, input), |input| self.required_form(input));
            let (rest, clause) = opt(clause).parse(input)?;
            clauses.extend(clause);
            input = rest;
        }
        let (input, (repeat, body)) = (self.word("REPEAT"), |input| self.body(input)).parse(input)?;
        let heading = clauses.into_iter().flat_map(|(word, form)| [word, form]);
        Ok((input, heading.chain([repeat]).chain(body).collect()))
    }

    /// Items with semicolons between them, and perhaps after, up to END.
    fn up_to_end(
        &self,
        mut item: impl FnMut(&'a str) -> Parsed<'a, Vec<Form>>,
        mut input: &'a str,
    ) -> Parsed<'a, Vec<Form>> {
        let mut items = Vec::new();
        loop {
            if let (rest, Some(_)) = opt(self.word("END")).parse(input)? {
                return Ok((rest, items));
            }
            let (rest, (more, ending)) =
                (&mut item, |input| self.any_word(&[";", "END"], input)).parse(input)?;
            items.extend(more);
            if ending.as_name() == Some("END") {
                return Ok((rest, items));
            }
            input = rest;
        }
    }

    fn body(&self, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let (input, _) = opt(self.word(";")).parse(input)?;
        let mut labels = BTreeSet::new();
        self.up_to_end(|input| self.statement(&mut labels, input), input)
    }

    /// A statement, after its labels. `labels` holds those of the body so far.
    fn statement(&self, labels: &mut BTreeSet<String>, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let (input, names) =
            many0(terminated(|input| self.identifier(input), self.word(":"))).parse(input)?;
        if let Some(twice) = names.iter().find(|name| !labels.insert(name.to_string())) {
            return Err(Err::Failure(SyntaxError::new(format!("{twice} labels two statements"), twice.span)));
        }
        let (input, statement) = match opt(self.word("DECL")).parse(input)? {
            (_, Some(word)) if !labels.is_empty() => {
                return Err(Err::Failure(SyntaxError::new("a DECL cannot follow a label", word.span)));
            }
            (input, Some(word)) => self.declarations(word.span, input)?,
            (input, None) => self.form_or_exit(input)?,
        };
        let labels = names.into_iter().map(|name| Form::headed(":", name.span, [name]));
        Ok((input, labels.chain([statement]).collect()))
    }

    fn form_or_exit(&self, input: &'a str) -> Parsed<'a, Form> {
        let (input, form) = self.form(input)?;
        Ok(match opt(|input| self.exit(input)).parse(input)? {
            (input, Some((arrow, value))) => (input, Form::list(arrow.span, [arrow, form, value])),
            (input, None) => (input, form),
        })
    }

    fn exit(&self, input: &'a str) -> Parsed<'a, (Form, Form)> {
        (|input| self.any_word(&EXITS, input), |input| self.required_form(input)).parse(input)
    }

    /// What follows the first DECL of a statement, which is at `first`.
    fn declarations(&self, first: Span, input: &'a str) -> Parsed<'a, Form> {
        let declaration = |word: Span, input| {
            let names = separated_list1(self.word(","), cut(|input| self.identifier(input)));
            let made = preceded(self.word(":"), |input| self.mode_and_init(input));
            let (input, (names, made)) = cut((names, made)).parse(input)?;
            Ok((input, Form::list(word, std::iter::once(group(names, word)).chain(made))))
        };
        let parallel =
            many0(|input| self.word("DECL")(input).and_then(|(rest, word)| declaration(word.span, rest)));
        let (input, (head, tail)) = (|input| declaration(first, input), parallel).parse(input)?;
        Ok((input, Form::headed("DECL", first, std::iter::once(head).chain(tail))))
    }

    /// `[opening [forms] closing]`, as a list.
    fn optional_forms(&self, [opening, closing]: [&'static str; 2], input: &'a str) -> Parsed<'a, Form> {
        let near = self.token(input)?.1.span;
        let forms = opt(preceded(self.word(opening), |input| self.forms_up_to(closing, input)));
        forms.map(|forms| Form::list(near, forms.unwrap_or_default())).parse(input)
    }

    fn case(&self, span: Span, input: &'a str) -> Parsed<'a, Vec<Form>> {
        let (input, relations) = self.optional_forms(["(", ")"], input)?;
        let (input, subjects) =
            preceded(self.word("["), |input| self.forms_up_to("]", input)).parse(input)?;
        let (input, arms) = self.up_to_end(|input| self.arm(input).map(one), input)?;
        Ok((input, [relations, group(subjects, span)].into_iter().chain(arms).collect()))
    }

    fn arm(&self, input: &'a str) -> Parsed<'a, Form> {
        let test = |input| {
            let (input, forms) = self.optional_forms(["[", "]"], input)?;
            let (input, guard) = opt(|input| self.form(input)).parse(input)?;
            let guard = guard.unwrap_or_else(|| group(Vec::new(), forms.span));
            Ok((input, [forms, guard]))
        };
        let (input, tests) = separated_list1(self.word(","), test).parse(input)?;
        let (input, (arrow, value)) = self.exit(input)?;
        let tests = Form::headed("[]", arrow.span, tests.into_iter().flatten());
        Ok((input, Form::list(arrow.span, [arrow, tests, value])))
    }
}

fn one((rest, form): (&str, Form)) -> (&str, Vec<Form>) {
    (rest, vec![form])
}
