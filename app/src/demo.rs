//! `corewalk demo`: the programs built into each target, and one recorded session.

use corewalk_core::{Demo, ProgramFile, Target};

use crate::cli::{DemoArguments, Options};
use crate::failure::Failure;
use crate::program::Program;
use crate::targets::TARGETS;
use crate::{run, workbench, world};

const SESSION_NAME: &str = "hunt.cws";
const SESSION: &[u8] = include_bytes!("../demos/hunt.cws");

#[derive(Clone, Copy)]
pub enum Entry {
    Program(&'static Target, &'static Demo),
    Session,
}

impl Entry {
    fn file_name(self) -> &'static str {
        match self {
            Self::Program(_, demo) => demo.file_name,
            Self::Session => SESSION_NAME,
        }
    }

    pub fn name(self) -> &'static str {
        self.file_name().rsplit_once('.').map_or(self.file_name(), |(stem, _)| stem)
    }

    fn contents(self) -> &'static [u8] {
        match self {
            Self::Program(_, demo) => demo.source.as_bytes(),
            Self::Session => SESSION,
        }
    }

    pub fn program(self, options: &Options) -> Result<Program, Failure> {
        let file = ProgramFile::new(self.file_name(), self.contents());
        match self {
            Self::Program(target, _) => Ok(Program::new(target, vec![file], options)),
            Self::Session => Program::from_session(&file),
        }
    }

    pub fn row(self) -> String {
        let (kind, summary) = match self {
            Self::Program(target, demo) => (target.name, demo.summary),
            Self::Session => ("replay", "Watch the bug in payroll being found by going backward"),
        };
        format!("{:12} {kind:6} {summary}", self.name())
    }
}

pub fn all() -> impl Iterator<Item = Entry> {
    let programs =
        TARGETS.iter().flat_map(|&target| target.demos.iter().map(move |demo| Entry::Program(target, demo)));
    programs.chain([Entry::Session])
}

pub fn demo(arguments: &DemoArguments, options: &Options) -> Result<i32, Failure> {
    let Some(name) = &arguments.name else {
        world::print(all().map(|entry| entry.row() + "\n").collect::<String>().as_bytes())?;
        return Ok(0);
    };
    let is_meant =
        |entry: &Entry| [entry.name(), entry.file_name()].iter().any(|it| it.eq_ignore_ascii_case(name));
    let unknown = || Failure::Unusable(format!("no demo is called {name}; `corewalk demo` lists them"));
    match all().find(is_meant).ok_or_else(unknown)? {
        Entry::Session if arguments.source => {
            Err(Failure::Unusable("this demo is a session; its program is payroll".into()))
        }
        entry if arguments.source => world::print(entry.contents()).map(|()| 0),
        entry if arguments.run => run::run(entry.program(options)?, options),
        entry => workbench::play(entry.program(options)?, options),
    }
}
