//! `corewalk replay`.

use std::time::Instant;

use corewalk_debugger::text::printable;
use corewalk_debugger::{Body, Command, Stop};
use corewalk_parsers::command::{Direction, Motion};

use crate::cli::{Options, ReplayArguments};
use crate::failure::{FAULT_STATUS, Failure};
use crate::program::{self, Program};
use crate::run::{self, INTERRUPTED_STATUS};
use crate::workbench;
use crate::world::{Input, Interrupt, LiveWorld, Output, complain};

pub fn replay(arguments: &ReplayArguments, options: &Options) -> Result<i32, Failure> {
    let open = || Program::from_session(&program::read(&arguments.session)?);
    if let Some(path) = &arguments.cast {
        workbench::cast(open()?, options, path, arguments.size)?;
    }
    match (arguments.verify, &arguments.cast) {
        (true, _) => verify(open()?, options),
        (false, Some(_)) => Ok(0),
        (false, None) => workbench::play(open()?, options),
    }
}

/// A recording of a program that failed matches if the program fails again in the same way.
fn verify(program: Program, options: &Options) -> Result<i32, Failure> {
    let (interrupt, output) = (Interrupt::on_ctrl_c()?, Output::standard());
    let output_fault = output.fault();
    let world = LiveWorld::new(Input::Typed, output, interrupt, options);
    let mut debugger = program.load(world, options.debugger_settings(), options)?;
    let started = Instant::now();
    let status = match debugger
        .execute(&Command::Move(Direction::Forward, Motion::Continue), &mut |_| {})
        .map(|it| it.body)
    {
        Ok(Body::Moved { stop: Stop::Exit(_) | Stop::Fault(_) | Stop::End, .. }) => 0,
        Ok(Body::Moved { stop: Stop::Interrupt, .. }) => INTERRUPTED_STATUS,
        Ok(Body::Moved { summary, .. }) => {
            complain(&printable(&summary));
            FAULT_STATUS.into()
        }
        _ => FAULT_STATUS.into(),
    };
    run::finish(debugger, started, options)?;
    output_fault.check().map(|()| status)
}
