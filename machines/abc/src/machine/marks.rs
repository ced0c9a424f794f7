//! Breakpoints and watchpoints, as marks on the ticks that they concern.

use std::collections::BTreeSet;
use std::sync::Arc;

use corewalk_core::{Place, Refusal, Step, Stops, Tick};
use corewalk_parsers::abc::{Command, CommandKind, Item, parse_items};
use corewalk_parsers::{SourceFile, Span};

use super::watch::Target;
use crate::compile::{Code, Op};
use crate::engine::{Engine, Pace};

#[derive(Default)]
pub struct Marks {
    stops: Stops,
    /// Rises whenever the stops change. Code remembers the one that it was marked for.
    generation: u64,
}

impl Marks {
    pub fn replace(&mut self, stops: &Stops) {
        self.stops = stops.clone();
        self.generation += 1;
    }

    fn targets(&self) -> impl Iterator<Item = &Target> {
        self.stops.watches.iter().filter_map(|watch| watch.target())
    }

    /// Marks the code that can run, and says where the run must pause.
    pub fn pace(&self, engine: &Engine, until: Tick, step: Option<Step>) -> Pace {
        let outermost = engine.frames.first().map(|frame| &frame.code);
        for code in engine.library.codes().chain(outermost) {
            if code.marked_for.replace(self.generation) != self.generation {
                self.mark(code);
            }
        }
        let may_change_now = engine.frames.last().is_some_and(|frame| frame.site().is_watched.get());
        let births = self.targets().filter_map(Target::birth).filter(|&tick| tick > engine.tick);
        Pace {
            deadline: if may_change_now { 0 } else { births.fold(until, Tick::min) },
            shallow_frames: step.map_or(0, |step| step.deepest.saturating_add(1)),
            watched_frames: self.targets().map(Target::frame_count).max(),
            reserved_limit: usize::MAX,
        }
    }

    /// A tick that may change a watched name is marked too, and the run then pauses again after it.
    fn mark(&self, code: &Code) {
        for site in &code.sites {
            site.is_watched.set(self.targets().any(|target| site.changes.contains(&target.name)));
        }
        for (at, op) in code.ops.iter().enumerate() {
            if let Op::Tick { is_marked, .. } = op {
                let is_breakpoint = self.stops.places.iter().any(|place| stops_at(place, code, at));
                is_marked.set(is_breakpoint || code.site_of(at).is_watched.get());
            }
        }
    }
}

/// Whether a breakpoint stops at the tick that this operation starts.
pub fn stops_at(place: &Place, code: &Code, at: usize) -> bool {
    match place {
        Place::Line { file, line } => {
            matches!(code.ops[at], Op::Tick { starts_line: true, .. })
                && code.site_of(at).line == *line
                && code.source.file.is_called(file)
        }
        Place::Name(name) => {
            code.entries.iter().any(|entry| entry.start as usize == at && entry.name == *name)
        }
        Place::Address(_) => false,
    }
}

/// Goes by the syntax, since the code may not have been read yet.
pub fn resolve(sources: &[Arc<SourceFile>], place: &Place) -> Result<Place, Refusal> {
    match place {
        Place::Line { file, line } => {
            let source = sources.iter().rfind(|source| source.is_called(file));
            let source = source.ok_or_else(|| Refusal(format!("no file {file} is loaded")))?;
            let lines = tick_spans(source).into_iter().map(|span| source.line_of(span.start));
            let found = lines.filter(|found| found >= line).min();
            let line =
                found.ok_or_else(|| Refusal(format!("{file} has no command on or after line {line}")))?;
            Ok(Place::Line { file: file.clone(), line })
        }
        Place::Name(name) => resolve_name(sources, name).map(Place::Name),
        Place::Address(_) => Err(Refusal::new("ABC has no addresses; break at a line or a how-to")),
    }
}

/// A command may be named by its first keywords alone, if no other starts with them.
fn resolve_name(sources: &[Arc<SourceFile>], name: &str) -> Result<String, Refusal> {
    let mut names = BTreeSet::new();
    for item in sources.iter().flat_map(|source| parse_items(source.text()).0) {
        if let Item::HowTo(how_to) = item {
            names.insert(how_to.heading.name);
            names.extend(how_to.refinements.into_iter().map(|refinement| refinement.name.text));
        }
    }
    let longer: Vec<&str> =
        names.iter().map(String::as_str).filter(|it| it.starts_with(&format!("{name} "))).collect();
    match longer[..] {
        _ if names.contains(name) => Ok(name.into()),
        [only] => Ok(only.into()),
        [] => Err(Refusal(format!("there is no how-to or refinement {name}"))),
        _ => Err(Refusal(format!("{name} could be {}", longer.join(" or ")))),
    }
}

fn tick_spans(source: &SourceFile) -> Vec<Span> {
    let mut spans = Vec::new();
    let mut note = |command: &Command| match &command.kind {
        CommandKind::Select(alternatives) => {
            spans
                .extend(alternatives.iter().filter(|choice| choice.test.is_some()).map(|choice| choice.span));
        }
        _ => spans.push(command.span),
    };
    for item in parse_items(source.text()).0 {
        match &item {
            Item::Command(command) => command.walk(&mut note),
            Item::HowTo(how_to) => how_to.walk(&mut note),
        }
    }
    spans
}
