//! What the syntax alone shows about names.

use corewalk_parsers::abc::{Command, CommandKind, HowTo, Name, Phrase, PhraseKind, Role, Term, TermKind};

/// What a how-to may do to one of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Read,
    /// Gives it to another command, which may change it.
    PassedOn,
    Changed,
}

/// How a name comes to be a location's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Declaration {
    Target,
    Bound,
    Argument,
}

/// The names at the roots of what may be an address. With `whole`, only those that stand alone.
pub fn root_names(phrase: &Phrase, whole: bool) -> Vec<Name> {
    let selects = |term: &Term| matches!(term.kind, TermKind::Key(_) | TermKind::Operator("@" | "|"));
    match &phrase.kind {
        PhraseKind::Compound(parts) => parts.iter().flat_map(|part| root_names(part, whole)).collect(),
        PhraseKind::Formula(terms) if terms.get(1).is_none_or(|next| !whole && selects(next)) => {
            match &terms[0].kind {
                TermKind::Name(text) => vec![Name { text: text.clone(), span: terms[0].span }],
                TermKind::Group(inner) => root_names(inner, whole),
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

pub fn bound_in_test(test: &Phrase) -> Vec<Name> {
    match &test.kind {
        PhraseKind::And(parts) | PhraseKind::Or(parts) => parts.iter().flat_map(bound_in_test).collect(),
        PhraseKind::Not(inner) => bound_in_test(inner),
        PhraseKind::Quantified { naming, test, .. } => {
            naming.names().into_iter().cloned().chain(bound_in_test(test)).collect()
        }
        PhraseKind::Formula(terms) if let [Term { kind: TermKind::Group(inner), .. }] = &terms[..] => {
            bound_in_test(inner)
        }
        _ => Vec::new(),
    }
}

/// The names that this command makes locations of, leaving aside the commands inside it.
pub fn declarations(command: &Command) -> (Declaration, Vec<Name>) {
    match &command.kind {
        CommandKind::Put { target, .. } | CommandKind::Read { target, .. } => {
            (Declaration::Target, root_names(target, true))
        }
        CommandKind::Call { arguments, .. } => (
            Declaration::Argument,
            arguments.iter().flat_map(|argument| root_names(argument, true)).collect(),
        ),
        CommandKind::For { naming, .. } => {
            (Declaration::Bound, naming.names().into_iter().cloned().collect())
        }
        CommandKind::Check(test)
        | CommandKind::Report(test)
        | CommandKind::If { test, .. }
        | CommandKind::While { test, .. } => (Declaration::Bound, bound_in_test(test)),
        CommandKind::Select(alternatives) => {
            let tests = alternatives.iter().filter_map(|alternative| alternative.test.as_ref());
            (Declaration::Bound, tests.flat_map(bound_in_test).collect())
        }
        _ => (Declaration::Target, Vec::new()),
    }
}

/// The names that a command, or one inside it, makes locations of.
pub fn declared_names(command: &Command) -> Vec<Name> {
    let mut names = Vec::new();
    command.walk(&mut |command| names.extend(declarations(command).1));
    names
}

/// For each name among the parameters. Functions and predicates work on copies, so they only read.
pub fn parameter_usage(how_to: &HowTo) -> Vec<Usage> {
    let parameters: Vec<&Name> = how_to.heading.parameters.iter().flat_map(|naming| naming.names()).collect();
    let mut usage = vec![Usage::Read; parameters.len()];
    if how_to.heading.role != Role::Command {
        return usage;
    }
    how_to.walk(&mut |command| {
        let (level, addresses) = match &command.kind {
            CommandKind::Put { target, .. }
            | CommandKind::Read { target, .. }
            | CommandKind::Insert { list: target, .. }
            | CommandKind::Remove { list: target, .. }
            | CommandKind::Delete(target) => (Usage::Changed, std::slice::from_ref(target)),
            CommandKind::Call { arguments, .. } => (Usage::PassedOn, &arguments[..]),
            _ => return,
        };
        for root in addresses.iter().flat_map(|address| root_names(address, false)) {
            if let Some(index) = parameters.iter().position(|parameter| parameter.text == root.text) {
                usage[index] = usage[index].max(level);
            }
        }
    });
    usage
}
