//! Breakpoints, as marks on the instructions that start ticks.

use corewalk_core::{Place, Refusal, Stops, Watch};
use corewalk_parsers::SourceFile;
use corewalk_parsers::ici::outline;

use crate::code::{Code, MARKED, Role};
use crate::heap::Heap;
use crate::vm::Vm;

#[derive(Default)]
pub struct Marks {
    places: Vec<Place>,
    pub(super) watches: Vec<Watch>,
    /// Counts the changes of `places`, so that code can tell whether its marks are up to date.
    version: u64,
}

impl Marks {
    pub(super) fn replace(&mut self, stops: &Stops) {
        self.version += u64::from(self.places != stops.places);
        (self.places, self.watches) = (stops.places.clone(), stops.watches.clone());
    }

    pub fn has_watches(&self) -> bool {
        !self.watches.is_empty()
    }

    pub fn refresh(&self, heap: &Heap) {
        heap.codes().iter().flatten().for_each(|code| self.apply(code));
    }

    pub fn apply(&self, code: &Code) {
        if code.marks_version.replace(self.version) == self.version {
            return;
        }
        for (pc, instruction) in code.instructions.iter().enumerate().filter(|(_, it)| it.cost.get() != 0) {
            instruction.cost.set(if self.places.iter().any(|place| is_at(code, pc, place)) {
                MARKED
            } else {
                1
            });
        }
    }
}

pub(super) fn is_at(code: &Code, pc: usize, place: &Place) -> bool {
    let site = code.sites[pc];
    let (source, its_line) = code.source.shown(site.line);
    match place {
        Place::Line { file, line } => {
            site.starts_line && its_line == *line && source.index.is_some() && source.file.is_called(file)
        }
        Place::Name(name) => pc == 0 && code.role == Role::Function && *code.name == **name,
        Place::Address(_) => false,
    }
}

impl Vm {
    /// The code and the instruction with which the next tick starts, unless it unwinds or never comes.
    pub(super) fn next_tick(&self) -> Option<(&Code, usize)> {
        let (state, frame) = (&self.state, self.top());
        let is_between = state.ending.is_none() && state.raised.is_none() && !state.awaits_input;
        is_between.then(|| (&**self.code_of(frame), frame.pc as usize))
    }

    pub(super) fn is_at_mark(&self) -> bool {
        self.next_tick().is_some_and(|(code, pc)| code.instructions[pc].cost.get() == MARKED)
    }
}

fn words(file: &SourceFile) -> impl Iterator<Item = &str> {
    file.text().split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
}

/// Whether a name is in the program's text, or might be in text that it has yet to read.
pub(super) fn may_know(vm: &Vm, name: &str) -> bool {
    const READERS: [&str; 4] = ["include", "load", "parse", "use"];
    let mut words = vm.state.sources.iter().flat_map(|file| words(file));
    vm.has_prompt() || words.any(|word| word == name || READERS.contains(&word))
}

pub(super) fn resolve(vm: &Vm, place: &Place) -> Result<Place, Refusal> {
    match place {
        Place::Line { file, line } => {
            let Some(source) = vm.state.sources.iter().find(|source| source.is_called(file)) else {
                return Ok(place.clone());
            };
            let lines = outline(source.text().as_bytes()).into_iter().map(|offset| source.line_of(offset));
            match lines.filter(|found| found >= line).min() {
                Some(line) => Ok(Place::Line { file: file.clone(), line }),
                None => Err(Refusal(format!("{} has no statement at or after line {line}", source.name()))),
            }
        }
        Place::Name(name) if may_know(vm, name) => Ok(place.clone()),
        Place::Name(name) => Err(Refusal(format!("the program has no function called {name}"))),
        Place::Address(_) => Err(Refusal::new("ICI has no addresses; give a line or a function")),
    }
}
