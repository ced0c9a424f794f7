//! The workbench.

use crate::cli::{Options, ProgramArguments};
use crate::failure::Failure;
use crate::program::{self, Program};

pub fn open_files(arguments: &ProgramArguments, options: &Options) -> Result<i32, Failure> {
    open(Some(program::from_files(arguments, options)?), options)
}

pub fn open(_program: Option<Program>, _options: &Options) -> Result<i32, Failure> {
    Err(Failure::Unusable("the workbench is not built yet; use `corewalk debug`".into()))
}
