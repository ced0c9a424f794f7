//! `corewalk demo`: the programs built into each target.

use corewalk_core::{Demo, ProgramFile, Target};

use crate::cli::{DemoArguments, Options};
use crate::failure::Failure;
use crate::program::Program;
use crate::targets::TARGETS;
use crate::{run, workbench, world};

#[derive(Clone, Copy)]
pub struct Entry {
    pub target: &'static Target,
    pub demo: &'static Demo,
}

impl Entry {
    pub fn name(&self) -> &'static str {
        self.demo.file_name.rsplit_once('.').map_or(self.demo.file_name, |(stem, _)| stem)
    }

    pub fn program(&self, options: &Options) -> Result<Program, Failure> {
        Ok(Program::new(self.target, vec![ProgramFile::new(self.demo.file_name, self.demo.source)], options))
    }

    pub fn row(&self) -> String {
        format!("{:12} {:6} {}", self.name(), self.target.name, self.demo.summary)
    }
}

pub fn all() -> impl Iterator<Item = Entry> {
    TARGETS.iter().flat_map(|&target| target.demos.iter().map(move |demo| Entry { target, demo }))
}

pub fn demo(arguments: &DemoArguments, options: &Options) -> Result<i32, Failure> {
    let Some(name) = &arguments.name else {
        world::print(all().map(|entry| entry.row() + "\n").collect::<String>().as_bytes())?;
        return Ok(0);
    };
    let is_meant =
        |entry: &Entry| [entry.name(), entry.demo.file_name].iter().any(|it| it.eq_ignore_ascii_case(name));
    let unknown = || Failure::Unusable(format!("no demo is called {name}; `corewalk demo` lists them"));
    let entry = all().find(is_meant).ok_or_else(unknown)?;
    if arguments.source {
        world::print(entry.demo.source.as_bytes()).map(|()| 0)
    } else if arguments.run {
        run::run(entry.program(options)?, options)
    } else {
        workbench::open(Some(entry.program(options)?), options)
    }
}
