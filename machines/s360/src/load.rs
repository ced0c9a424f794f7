//! From files and options to a machine, or to a listing or an image.

use corewalk_core::{Host, Launch, LoadError, Loaded, Options, ProgramFile, Stage, pin};
use corewalk_parsers::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::assembler::{Program, StoredProgram, assemble};
use crate::machine::{Mode, System360};
use crate::processor::{BLOCK_SIZE, MAX_STORAGE, Model, Processor, Psw};
use crate::{ebcdic, supervisor};

const DEFAULT_STORAGE: u32 = 1 << 20;
/// The smallest System/360 that was sold.
const MIN_STORAGE: u64 = 2 * BLOCK_SIZE as u64;
const PSW_BYTES: usize = 8;
/// How an object deck starts: X'02' and `ESD`.
const OBJECT_CARD: &[u8] = b"\x02\xC5\xE2\xC4";

/// What a session keeps of the assembler's work. Its variants never change; a successor is a new one.
#[derive(Serialize, Deserialize)]
enum Pinned {
    Source { program: StoredProgram, is_supervised: bool },
}

pub fn load(launch: &Launch, host: &mut dyn Host) -> Result<Loaded, LoadError> {
    let options = &launch.options;
    let Some(file) = only_file(launch)? else {
        return Ok(loaded(processor(options, 0, Model::Strict)?, Program::default(), Mode::Empty));
    };
    if is_image(file) {
        return load_image(file, options);
    }
    let mut warnings = Vec::new();
    let pinned = pin(host, || {
        let (program, is_supervised) = place(file, options)?;
        warnings = program.warnings().to_vec();
        Ok::<_, LoadError>(Pinned::Source { program: program.into(), is_supervised })
    });
    let Pinned::Source { program, is_supervised } = pinned?;
    let damaged = || LoadError::Unusable("the session's copy of the program is damaged".into());
    let program = program.into_program().ok_or_else(damaged)?;
    let loaded =
        if is_supervised { load_supervised(program, launch) } else { load_stand_alone(program, options) };
    Ok(Loaded { warnings, ..loaded? })
}

/// Assembles a program for the address at which it will run, and says whether that is under the supervisor.
fn place(file: &ProgramFile, options: &Options) -> Result<(Program, bool), LoadError> {
    let source = file.to_source();
    let program = assemble(&source, 0).map_err(LoadError::Faults)?;
    if program.bytes().is_empty() {
        let message = Diagnostic::error("this program has no instructions").at_line(&source, 1);
        return Err(LoadError::Faults(vec![message]));
    }
    let is_supervised = !options.bare && !starts_with_psw(&program);
    if !is_supervised || program.origin() >= supervisor::LOWEST_ORIGIN {
        return Ok((program, is_supervised));
    }
    // A small machine, or a constant such as Y(LABEL), needs the program to be lower than is usual.
    let usual = assemble(&source, supervisor::ORIGIN).ok();
    let usual = usual.filter(|program| storage_size(options, program.end() as usize).is_ok());
    Ok((
        usual.map_or_else(|| assemble(&source, supervisor::LOWEST_ORIGIN), Ok).map_err(LoadError::Faults)?,
        true,
    ))
}

pub fn build(launch: &Launch, stage: Stage) -> Result<Vec<u8>, LoadError> {
    let file = only_file(launch)?.filter(|file| !is_image(file));
    let file = file.ok_or_else(|| LoadError::Unusable("only assembler source can be built".into()))?;
    let program = || assemble(&file.to_source(), 0).map_err(LoadError::Faults);
    match stage {
        Stage::Listing => Ok(program()?.listing().into_bytes()),
        Stage::Image => {
            program().map(|program| [&vec![0; program.origin() as usize], program.bytes()].concat())
        }
        Stage::Il | Stage::Asm | Stage::Object => {
            Err(LoadError::Unusable("assembler source builds to a listing or an image".into()))
        }
    }
}

fn only_file(launch: &Launch) -> Result<Option<&ProgramFile>, LoadError> {
    match &launch.files[..] {
        [file] if file.bytes.starts_with(OBJECT_CARD) => Err(LoadError::Unusable(format!(
            "{} is an object deck, and the S/360 loads only source and storage images",
            file.path.display()
        ))),
        [] | [_] => Ok(launch.files.first()),
        _ => Err(LoadError::Unusable("the S/360 loads one file at a time".into())),
    }
}

fn is_image(file: &ProgramFile) -> bool {
    file.extension() == "bin"
}

/// Whether the program is assembled for address 0 and opens with a PSW that leads to one of its instructions.
fn starts_with_psw(program: &Program) -> bool {
    let psw = program.bytes().first_chunk().map(|&bytes| Psw::from(u64::from_be_bytes(bytes)));
    program.origin() == 0
        && !program.has_instruction_at(0)
        && psw.is_some_and(|psw| psw.address as usize >= PSW_BYTES && program.has_instruction_at(psw.address))
        && (program.entry() == 0 || psw.is_some_and(|psw| psw.address == program.entry()))
}

fn processor(options: &Options, end: usize, model: Model) -> Result<Processor, LoadError> {
    Ok(Processor::new(storage_size(options, end)?, model))
}

/// A size that reaches `end`: the one asked for, or else enough whole MiB.
fn storage_size(options: &Options, end: usize) -> Result<u32, LoadError> {
    let (end, limit) = (end as u64, options.max_memory.unwrap_or(u64::MAX));
    let roomy = end.max(1).next_multiple_of(DEFAULT_STORAGE.into()).min(MAX_STORAGE.into());
    let size = options.core.unwrap_or(roomy.min(limit - limit % u64::from(BLOCK_SIZE)));
    let problem =
        if !(MIN_STORAGE..=MAX_STORAGE.into()).contains(&size) || !size.is_multiple_of(BLOCK_SIZE.into()) {
            format!("S/360 storage is a multiple of 2 KiB from 4 KiB to 16 MiB, so it cannot be {size} bytes")
        } else if size > limit {
            format!("{size} bytes of storage are more than the memory limit of {limit}")
        } else if end > size {
            format!("the program needs {end} bytes of storage, and the machine has {size}")
        } else {
            return Ok(size as u32);
        };
    Err(LoadError::Unusable(problem))
}

fn load_image(file: &ProgramFile, options: &Options) -> Result<Loaded, LoadError> {
    if file.bytes.len() < PSW_BYTES {
        let path = file.path.display();
        return Err(LoadError::Unusable(format!(
            "{path} is too short for a storage image, which starts with a PSW of 8 bytes"
        )));
    }
    let mut processor = processor(options, file.bytes.len(), Model::Strict)?;
    processor.deposit(0, &file.bytes);
    processor.set_psw(processor.psw_at(0));
    Ok(loaded(processor, Program::default(), Mode::StandAlone))
}

/// Starts from the PSW at 0 if there is one, and else at the entry, in the supervisor state.
fn load_stand_alone(program: Program, options: &Options) -> Result<Loaded, LoadError> {
    let mut processor = processor(options, program.end() as usize, Model::Strict)?;
    processor.deposit(program.origin(), program.bytes());
    let first = processor.psw_at(0);
    if program.origin() == 0 && !program.has_instruction_at(0) && first != Psw::default() {
        processor.set_psw(first);
    } else {
        processor.set_psw(Psw { address: program.entry(), ..Psw::default() });
    }
    Ok(loaded(processor, program, Mode::StandAlone))
}

fn load_supervised(program: Program, launch: &Launch) -> Result<Loaded, LoadError> {
    let parameter = ebcdic::encode_text(&launch.arguments.join(" ")).map_err(LoadError::Unusable)?;
    let model = if launch.options.strict { Model::Strict } else { Model::Lenient };
    let mut processor = processor(&launch.options, program.end() as usize, model)?;
    processor.deposit(program.origin(), program.bytes());
    supervisor::start(&mut processor, program.origin(), program.entry(), &parameter);
    Ok(loaded(processor, program, Mode::Supervised))
}

fn loaded(processor: Processor, program: Program, mode: Mode) -> Loaded {
    let model = match (mode, processor.model()) {
        (Mode::Supervised, Model::Lenient) => "S/360 under the supervisor",
        (Mode::Supervised, Model::Strict) => "strict S/360 under the supervisor",
        (Mode::StandAlone | Mode::Empty, _) => "bare S/360",
    };
    let warnings = Vec::new();
    Loaded { machine: Box::new(System360::new(processor, program, mode)), model: model.to_owned(), warnings }
}
