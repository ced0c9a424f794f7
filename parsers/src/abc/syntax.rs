//! The syntax tree.

use crate::Span;

/// What a file or the prompt is made of.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    HowTo(HowTo),
    Command(Command),
}

#[derive(Clone, Debug, PartialEq)]
pub struct HowTo {
    pub heading: Heading,
    pub shared: Vec<Name>,
    pub body: Vec<Command>,
    pub refinements: Vec<Refinement>,
    /// From the heading to the end of the last line, comments included.
    pub span: Span,
}

impl HowTo {
    /// Calls `visit` on every command of the body and the refinements, from top to bottom.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Command)) {
        let refined = self.refinements.iter().flat_map(|refinement| &refinement.body);
        self.body.iter().chain(refined).for_each(|command| command.walk(visit));
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Heading {
    pub role: Role,
    /// For a command, its keywords up to the first parameter.
    pub name: String,
    pub parameters: Vec<Naming>,
    /// For a command, the keywords that follow each parameter. The last may be empty.
    pub keywords: Vec<String>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Command,
    Function,
    Predicate,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Refinement {
    /// Keywords for a command refinement, otherwise a name.
    pub name: Name,
    pub body: Vec<Command>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Naming {
    Single(Name),
    Multiple(Vec<Naming>),
}

impl Naming {
    /// The names, from left to right.
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Self::Single(name) => vec![name],
            Self::Multiple(parts) => parts.iter().flat_map(Self::names).collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Command {
    pub kind: CommandKind,
    /// For a control command, only up to its colon.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum CommandKind {
    Check(Phrase),
    Put {
        value: Phrase,
        target: Phrase,
    },
    Write {
        newlines_before: usize,
        values: Vec<Phrase>,
        newlines_after: usize,
    },
    /// With no sample, the line is read raw.
    Read {
        target: Phrase,
        sample: Option<Phrase>,
    },
    SetRandom(Phrase),
    Insert {
        item: Phrase,
        list: Phrase,
    },
    Remove {
        item: Phrase,
        list: Phrase,
    },
    Delete(Phrase),
    Pass,
    Quit,
    Return(Phrase),
    Report(Phrase),
    Succeed,
    Fail,
    /// A how-to or a refinement. `name` and `keywords` are as in a [`Heading`].
    Call {
        name: String,
        arguments: Vec<Phrase>,
        keywords: Vec<String>,
    },
    If {
        test: Phrase,
        body: Vec<Command>,
    },
    While {
        test: Phrase,
        body: Vec<Command>,
    },
    For {
        naming: Naming,
        train: Phrase,
        body: Vec<Command>,
    },
    Select(Vec<Alternative>),
}

impl Command {
    /// Calls `visit` on this command and on every one inside it, from top to bottom.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Command)) {
        visit(self);
        match &self.kind {
            CommandKind::If { body, .. }
            | CommandKind::While { body, .. }
            | CommandKind::For { body, .. } => {
                body.iter().for_each(|command| command.walk(visit));
            }
            CommandKind::Select(alternatives) => {
                alternatives.iter().flat_map(|choice| &choice.body).for_each(|command| command.walk(visit));
            }
            _ => {}
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// `None` for ELSE.
    pub test: Option<Phrase>,
    pub body: Vec<Command>,
    pub span: Span,
}

/// An expression, a test or an address.
#[derive(Clone, Debug, PartialEq)]
pub struct Phrase {
    pub kind: PhraseKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PhraseKind {
    /// Never empty.
    Formula(Vec<Term>),
    Compound(Vec<Phrase>),
    /// There is one sign between each two operands.
    Order {
        operands: Vec<Phrase>,
        signs: Vec<OrderSign>,
    },
    And(Vec<Phrase>),
    Or(Vec<Phrase>),
    Not(Box<Phrase>),
    Quantified {
        quantifier: Quantifier,
        naming: Naming,
        train: Box<Phrase>,
        test: Box<Phrase>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderSign {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Some,
    Each,
    No,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    Name(String),
    Operator(&'static str),
    /// As written.
    Numeral(String),
    Text(Vec<TextPart>),
    /// In parentheses.
    Group(Box<Phrase>),
    /// In square brackets, after the table that it selects from.
    Key(Box<Phrase>),
    /// Each filler is an item, or the two bounds of a range. `{}` has none.
    List(Vec<(Phrase, Option<Phrase>)>),
    /// Each filler is a key and an item.
    Table(Vec<(Phrase, Phrase)>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum TextPart {
    Literal(String),
    Conversion(Phrase),
}
