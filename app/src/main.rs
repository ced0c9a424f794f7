//! The `corewalk` command: reads the command line and hands over to one of the front ends.

mod build;
mod cli;
mod dap;
mod demo;
mod failure;
mod line_debugger;
mod manual;
mod program;
mod replay;
mod run;
mod sessions;
mod targets;
mod workbench;
mod world;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use cli::{Action, Cli};
use failure::Failure;

fn main() -> color_eyre::Result<ExitCode> {
    color_eyre::install()?;
    match perform(&Cli::parse()) {
        // A shell sees only the low byte, in which 256 would pass for success.
        Ok(status) => {
            Ok(ExitCode::from(if status != 0 && status as u8 == 0 { u8::MAX } else { status as u8 }))
        }
        Err(Failure::Internal(report)) => Err(report),
        Err(failure) => {
            let _ = writeln!(std::io::stderr(), "{failure}");
            Ok(ExitCode::from(failure.status()))
        }
    }
}

fn perform(cli: &Cli) -> Result<i32, Failure> {
    let options = &cli.options;
    match &cli.action {
        None => workbench::open_files(&cli.program, options),
        Some(Action::Run(program)) => run::run_files(program, options),
        Some(Action::Debug(arguments)) => line_debugger::debug(arguments, options),
        Some(Action::Repl { language }) => run::repl(language, options),
        Some(Action::Build(arguments)) => build::build(arguments, options),
        Some(Action::Replay(arguments)) => replay::replay(arguments, options),
        Some(Action::Dap) => dap::serve(options),
        Some(Action::Completions { shell }) => manual::completions(*shell),
        Some(Action::Man) => manual::man_page(),
        Some(Action::Demo(arguments)) => demo::demo(arguments, options),
    }
}
