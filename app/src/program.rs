//! From the files on the command line to a target and what it is to load.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use corewalk_core::{Launch, ProgramFile, Target};
use corewalk_debugger::text::printable;
use corewalk_debugger::{Debugger, Settings, World};
use directories::ProjectDirs;

use crate::cli::{Options, ProgramArguments};
use crate::failure::Failure;
use crate::targets::{self, TARGETS};

/// Four times the largest storage image, and far beyond any source.
const MAX_FILE_BYTES: u64 = 64 << 20;

#[derive(Clone)]
pub struct Program {
    pub target: &'static Target,
    pub launch: Launch,
}

impl Program {
    pub fn new(target: &'static Target, files: Vec<ProgramFile>, options: &Options) -> Self {
        let options = corewalk_core::Options {
            bare: options.bare,
            strict: options.strict,
            core: options.core,
            max_memory: options.max_memory,
            workspace: options.workspace.clone(),
            data_folder: data_folder(),
        };
        Self { target, launch: Launch { files, arguments: Vec::new(), options } }
    }

    /// Loads it for a front end that has standard error to warn on.
    pub fn load(self, world: impl World + 'static, settings: Settings) -> Result<Debugger, Failure> {
        let debugger = Debugger::load(self.target, self.launch, Box::new(world), settings)?;
        for warning in debugger.warnings() {
            crate::world::complain(&printable(&warning.to_string()));
        }
        Ok(debugger)
    }
}

pub fn data_folder() -> Option<PathBuf> {
    ProjectDirs::from("", "", "corewalk").map(|folders| folders.data_dir().to_owned())
}

pub fn from_files(arguments: &ProgramArguments, options: &Options) -> Result<Program, Failure> {
    let chosen = options.machine.as_deref().and_then(targets::named);
    let Some((first, others)) = arguments.files.split_first() else {
        let target =
            chosen.ok_or_else(|| Failure::Unusable("give a file, or --machine for a bare machine".into()))?;
        return Ok(Program::new(target, Vec::new(), options));
    };
    let first = read(first)?;
    let target = chosen.map_or_else(|| target_for(&first), Ok)?;
    let mut program = Program::new(target, vec![first], options);
    for other in others {
        // A language runs one file, so what follows it is for the program, as on a `#!` line.
        if target.has_prompt {
            program.launch.arguments.push(other.to_string_lossy().into_owned());
        } else {
            program.launch.files.push(read(other)?);
        }
    }
    program.launch.arguments.extend_from_slice(&arguments.arguments);
    Ok(program)
}

pub fn read(path: &Path) -> Result<ProgramFile, Failure> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Failure::file("read", path, error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Failure::Unusable(format!("{} is larger than the limit of {limit} MiB", path.display())));
    }
    Ok(ProgramFile::new(path, bytes))
}

fn target_for(file: &ProgramFile) -> Result<&'static Target, Failure> {
    // Archives add a version number to a name, as in `ecl.exe.3`.
    let name = file.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let extension =
        name.split('.').skip(1).filter(|part| part.parse::<u32>().is_err()).last().unwrap_or_default();
    let by_extension = TARGETS.iter().find(|target| target.extensions.contains(&extension));
    let found = by_extension.or_else(|| TARGETS.iter().find(|target| (target.recognises)(&file.bytes)));
    found.copied().ok_or_else(|| {
        let names: Vec<_> = TARGETS.iter().map(|target| target.name).collect();
        let (path, names) = (file.path.display(), names.join(", "));
        Failure::Unusable(format!(
            "cannot tell what kind of program {path} is; say which with --machine: {names}"
        ))
    })
}
