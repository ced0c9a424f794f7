//! `corewalk completions` and `corewalk man`, both made from the definition of the command line.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::failure::Failure;
use crate::world;

pub fn completions(shell: Shell) -> Result<i32, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "corewalk", &mut script);
    world::print(&script).map(|()| 0)
}

pub fn man_page() -> Result<i32, Failure> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Cli::command()).render(&mut page)?;
    world::print(&page).map(|()| 0)
}
