//! Macro definitions, and the sequence symbols of a body of statements.

use std::collections::BTreeMap;

use corewalk_parsers::bal::{self, conditional};

use crate::assembler::line::Line;
use crate::assembler::pass::Checked;

/// Open code, or what follows a macro's prototype.
pub(super) struct Body {
    pub lines: Vec<Line>,
    /// Where each sequence symbol is, by its name in upper case with the point.
    pub labels: BTreeMap<String, usize>,
}

impl Body {
    pub fn new(lines: Vec<Line>) -> Self {
        let labelled = outer_lines(&lines).filter(|(_, line)| line.name_text().starts_with('.'));
        let labels = labelled.map(|(index, line)| (line.name_text().to_ascii_uppercase(), index)).collect();
        Self { lines, labels }
    }
}

/// The lines that are not inside a macro definition, with their indexes. A MACRO is outside its own.
pub(super) fn outer_lines(lines: &[Line]) -> impl Iterator<Item = (usize, &Line)> {
    let mut depth = 0usize;
    lines.iter().enumerate().filter(move |(_, line)| {
        let is_outer = depth == 0;
        match line.operation.as_str() {
            "MACRO" => depth += 1,
            "MEND" => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_outer
    })
}

/// The lines from a prototype to its MEND, given those that follow a MACRO.
pub(super) fn extent(lines: &[Line]) -> Option<&[Line]> {
    outer_lines(lines).find(|(_, line)| line.operation == "MEND").map(|(end, _)| &lines[..=end])
}

/// Parameters go by their names in upper case, without the ampersand.
pub(super) struct Macro {
    pub name: String,
    pub is_built_in: bool,
    pub label: Option<String>,
    pub positional: Vec<String>,
    /// With their defaults.
    pub keywords: BTreeMap<String, String>,
    /// In bytes.
    pub prototype_size: usize,
    pub body: Body,
}

impl Macro {
    /// From the lines that [`extent`] gives.
    pub fn new(lines: &[Line], is_built_in: bool) -> Checked<Self> {
        let [prototype, body @ ..] = lines else { return Err("a macro needs a prototype".into()) };
        if body.is_empty() || !bal::is_symbol(&prototype.operation) {
            return Err("a prototype must follow MACRO, with the macro's name as its operation".into());
        }
        let parameter = |text: &str| conditional::variable(text).map(|variable| variable.name);
        let (mut positional, mut keywords) = (Vec::new(), BTreeMap::new());
        // After a prototype with no parameters, what follows is a remark.
        for text in prototype.operand_texts().into_iter().filter(|_| prototype.operand(0).starts_with('&')) {
            match text.strip_prefix('&').and_then(bal::keyword) {
                Some((key, default)) => drop(keywords.insert(key, default.to_owned())),
                None => positional.push(parameter(text)?),
            }
        }
        Ok(Self {
            name: prototype.operation.clone(),
            is_built_in,
            label: prototype.name.as_ref().map(|field| parameter(&field.text)).transpose()?,
            positional,
            keywords,
            prototype_size: prototype.span.range().len(),
            body: Body::new(body.to_vec()),
        })
    }

    /// The definition of this name among the lines of a file, if it is there and sound.
    pub fn named(name: &str, lines: &[Line]) -> Option<Self> {
        let starts = outer_lines(lines).filter(|(_, line)| line.operation == "MACRO");
        let mut found = starts.filter_map(|(index, _)| Self::new(extent(&lines[index + 1..])?, false).ok());
        found.find(|definition| definition.name == name)
    }
}
