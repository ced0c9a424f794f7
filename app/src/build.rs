//! `corewalk build`.

use std::io::IsTerminal;

use crate::cli::{BuildArguments, Emit, Options, ProgramArguments};
use crate::failure::Failure;
use crate::program;
use crate::world::{self, Input, Interrupt, LiveWorld, Output};

pub fn build(arguments: &BuildArguments, options: &Options) -> Result<i32, Failure> {
    let files = ProgramArguments { files: arguments.files.clone(), arguments: Vec::new() };
    let program = program::from_files(&files, options)?;
    if program.session.is_some() {
        return Err(Failure::Unusable("a session cannot be built; give the program's source".into()));
    }
    let mut host = LiveWorld::new(Input::Typed, Output::hidden(), Interrupt::default(), options);
    let built = (program.target.build)(&program.launch, arguments.emit.into(), &mut host)?;
    match &arguments.output {
        Some(path) if arguments.files.iter().any(|source| same_file(source, path)) => {
            return Err(Failure::Unusable(format!(
                "{} is the source; give another name to -o",
                path.display()
            )));
        }
        Some(path) => std::fs::write(path, built).map_err(|error| Failure::file("write", path, error))?,
        None if matches!(arguments.emit, Emit::Image | Emit::Object) && std::io::stdout().is_terminal() => {
            return Err(Failure::Unusable("that stage is binary; save it with -o".into()));
        }
        None => world::print(&built)?,
    }
    Ok(0)
}

fn same_file(a: &std::path::Path, b: &std::path::Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
