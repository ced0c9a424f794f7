//! What a session's records hold.
//!
//! These types are the format: postcard writes fields and variants by position. Add variants only at the
//! end, and change nothing else without a new format version and a reader for the old one.

use std::io::ErrorKind;
use std::path::PathBuf;

use corewalk_core::{
    Answer, ConsoleInput, Edit, FileInfo, HostError, Launch, Options, ProgramFile, Stream, Tick,
};
use serde::{Deserialize, Serialize};

use crate::timeline::{Landmark, Logged, TimedEdit, Voice};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Event {
    /// Begins a take with a freshly loaded machine.
    Load(StoredLaunch),
    /// Begins a take that shares the first part of an earlier one.
    Branch(Branch),
    Answer {
        answer: StoredAnswer,
        repeats: u64,
    },
    Output {
        voice: StoredVoice,
        bytes: Vec<u8>,
    },
    Edit {
        tick: Tick,
        while_waiting: bool,
        edit: StoredEdit,
    },
    Digest {
        tick: Tick,
        digest: u32,
    },
    Landmark {
        tick: Tick,
        kind: Landmark,
    },
    /// The take has run this far, and the events before this one are all that it took.
    Reach(Reach),
    Command(RecordedCommand),
    /// The file was finished in good order.
    Closed,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Branch {
    /// Takes count from 0 in the order that they begin.
    pub parent: usize,
    /// The rest say how much of the parent is kept.
    pub tick: Tick,
    pub answers: u64,
    pub console_bytes: u64,
    pub edits: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reach {
    pub tick: Tick,
    /// Whether the next tick was begun, and stopped for input.
    pub is_waiting: bool,
}

/// A command that the user gave, with where it left them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RecordedCommand {
    /// These two count milliseconds from the start of the session.
    pub started: u64,
    pub finished: u64,
    pub text: String,
    /// The start of what the debugger answered.
    pub reply: String,
    pub tick: Tick,
    pub(crate) take: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredLaunch {
    pub target: String,
    files: Vec<(String, Vec<u8>)>,
    arguments: Vec<String>,
    options: Vec<StoredOption>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum StoredOption {
    Bare,
    Strict,
    Core(u64),
    MaxMemory(u64),
    Workspace(String),
    DataFolder(String),
    Assist,
    Attachment(String),
    Ipl(String),
}

impl StoredLaunch {
    pub fn new(target: &str, launch: &Launch) -> Self {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let Options { bare, strict, assist, attachments, ipl, core, max_memory, workspace, data_folder } =
            &launch.options;
        let options = [
            bare.then_some(StoredOption::Bare),
            strict.then_some(StoredOption::Strict),
            assist.then_some(StoredOption::Assist),
            ipl.clone().map(StoredOption::Ipl),
            core.map(StoredOption::Core),
            max_memory.map(StoredOption::MaxMemory),
            workspace.as_ref().map(text).map(StoredOption::Workspace),
            data_folder.as_ref().map(text).map(StoredOption::DataFolder),
        ];
        Self {
            target: target.into(),
            files: launch.files.iter().map(|file| (text(&file.path), file.bytes.clone())).collect(),
            arguments: launch.arguments.clone(),
            options: options
                .into_iter()
                .flatten()
                .chain(attachments.iter().cloned().map(StoredOption::Attachment))
                .collect(),
        }
    }

    pub fn launch(&self) -> Launch {
        let mut options = Options::default();
        for option in &self.options {
            match option {
                StoredOption::Bare => options.bare = true,
                StoredOption::Strict => options.strict = true,
                StoredOption::Assist => options.assist = true,
                StoredOption::Attachment(unit) => options.attachments.push(unit.clone()),
                StoredOption::Ipl(address) => options.ipl = Some(address.clone()),
                StoredOption::Core(size) => options.core = Some(*size),
                StoredOption::MaxMemory(size) => options.max_memory = Some(*size),
                StoredOption::Workspace(path) => options.workspace = Some(path.into()),
                StoredOption::DataFolder(path) => options.data_folder = Some(path.into()),
            }
        }
        let files = self.files.iter().map(|(path, bytes)| ProgramFile::new(path, bytes.clone())).collect();
        Launch { files, arguments: self.arguments.clone(), options }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum StoredAnswer {
    Line {
        bytes: Vec<u8>,
        typed: bool,
    },
    EndOfInput {
        typed: bool,
    },
    NoInputYet,
    Done,
    Number(u64),
    Bytes(Vec<u8>),
    Names(Vec<String>),
    File {
        length: u64,
        is_folder: bool,
        modified: u64,
    },
    Process {
        status: i32,
        output: Vec<u8>,
        errors: Vec<u8>,
    },
    /// `kind` is an index into [`ERROR_KINDS`].
    Error {
        kind: u8,
        message: String,
    },
    Kept(Vec<u8>),
}

/// Any other kind is stored as the first.
const ERROR_KINDS: [ErrorKind; 14] = [
    ErrorKind::Other,
    ErrorKind::NotFound,
    ErrorKind::PermissionDenied,
    ErrorKind::AlreadyExists,
    ErrorKind::NotADirectory,
    ErrorKind::IsADirectory,
    ErrorKind::DirectoryNotEmpty,
    ErrorKind::ReadOnlyFilesystem,
    ErrorKind::StorageFull,
    ErrorKind::FileTooLarge,
    ErrorKind::ResourceBusy,
    ErrorKind::InvalidInput,
    ErrorKind::Interrupted,
    ErrorKind::Unsupported,
];

impl From<Logged> for StoredAnswer {
    fn from(logged: Logged) -> Self {
        match logged {
            Logged::Console { input: ConsoleInput::Line(bytes), typed } => Self::Line { bytes, typed },
            Logged::Console { input: ConsoleInput::End, typed } => Self::EndOfInput { typed },
            Logged::Console { input: ConsoleInput::NotYet, .. } => Self::NoInputYet,
            Logged::Answer(Ok(Answer::Done)) => Self::Done,
            Logged::Answer(Ok(Answer::Number(number))) => Self::Number(number),
            Logged::Answer(Ok(Answer::Bytes(bytes))) => Self::Bytes(bytes),
            Logged::Answer(Ok(Answer::Names(names))) => Self::Names(names),
            Logged::Answer(Ok(Answer::File(FileInfo { length, is_folder, modified }))) => {
                Self::File { length, is_folder, modified }
            }
            Logged::Answer(Ok(Answer::Process { status, output, errors })) => {
                Self::Process { status, output, errors }
            }
            Logged::Answer(Err(HostError { kind, message })) => Self::Error {
                kind: ERROR_KINDS.iter().position(|&known| known == kind).unwrap_or(0) as u8,
                message,
            },
            Logged::Kept(bytes) => Self::Kept(bytes),
        }
    }
}

impl From<StoredAnswer> for Logged {
    fn from(stored: StoredAnswer) -> Self {
        let answer = |answer| Self::Answer(Ok(answer));
        match stored {
            // Machines are promised that a line is never empty.
            StoredAnswer::Line { bytes, typed } if bytes.is_empty() => {
                Self::Console { input: ConsoleInput::End, typed }
            }
            StoredAnswer::Line { bytes, typed } => Self::Console { input: ConsoleInput::Line(bytes), typed },
            StoredAnswer::EndOfInput { typed } => Self::Console { input: ConsoleInput::End, typed },
            StoredAnswer::NoInputYet => Self::Console { input: ConsoleInput::NotYet, typed: false },
            StoredAnswer::Done => answer(Answer::Done),
            StoredAnswer::Number(number) => answer(Answer::Number(number)),
            StoredAnswer::Bytes(bytes) => answer(Answer::Bytes(bytes)),
            StoredAnswer::Names(names) => answer(Answer::Names(names)),
            StoredAnswer::File { length, is_folder, modified } => {
                answer(Answer::File(FileInfo { length, is_folder, modified }))
            }
            StoredAnswer::Process { status, output, errors } => {
                answer(Answer::Process { status, output, errors })
            }
            StoredAnswer::Error { kind, message } => Self::Answer(Err(HostError::new(
                *ERROR_KINDS.get(usize::from(kind)).unwrap_or(&ERROR_KINDS[0]),
                message,
            ))),
            StoredAnswer::Kept(bytes) => Self::Kept(bytes),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum StoredVoice {
    Output,
    Error,
    Dialogue,
    User,
}

impl From<Voice> for StoredVoice {
    fn from(voice: Voice) -> Self {
        match voice {
            Voice::Program(Stream::Output) => Self::Output,
            Voice::Program(Stream::Error) => Self::Error,
            Voice::Program(Stream::Dialogue) => Self::Dialogue,
            Voice::User => Self::User,
        }
    }
}

impl From<StoredVoice> for Voice {
    fn from(stored: StoredVoice) -> Self {
        match stored {
            StoredVoice::Output => Self::Program(Stream::Output),
            StoredVoice::Error => Self::Program(Stream::Error),
            StoredVoice::Dialogue => Self::Program(Stream::Dialogue),
            StoredVoice::User => Self::User,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum StoredEdit {
    Set { target: String, value: String, frame: usize },
    Register { name: String, value: u64 },
    Memory { address: u64, units: Vec<u64> },
    Interrupt,
}

impl From<TimedEdit> for Event {
    fn from(TimedEdit { tick, while_waiting, edit }: TimedEdit) -> Self {
        let edit = match edit {
            Edit::Set { target, value, frame } => StoredEdit::Set { target, value, frame },
            Edit::Register { name, value } => StoredEdit::Register { name, value },
            Edit::Memory { address, units } => StoredEdit::Memory { address, units },
            Edit::Interrupt => StoredEdit::Interrupt,
        };
        Self::Edit { tick, while_waiting, edit }
    }
}

impl From<StoredEdit> for Edit {
    fn from(stored: StoredEdit) -> Self {
        match stored {
            StoredEdit::Set { target, value, frame } => Self::Set { target, value, frame },
            StoredEdit::Register { name, value } => Self::Register { name, value },
            StoredEdit::Memory { address, units } => Self::Memory { address, units },
            StoredEdit::Interrupt => Self::Interrupt,
        }
    }
}
