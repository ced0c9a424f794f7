//! An EL1 compiler and run-time system for the PDP-10.
//!
//! The program runs on the emulated processor, with its objects, bindings and garbage collector in core. The
//! host reads and compiles each form when the run-time system asks for it, and serves input and output.

mod compiler;
mod machine;
mod memory;
mod monitor;
mod runtime;
mod text;

use std::num::NonZeroU32;

use corewalk_core::{Demo, Host, Launch, LoadError, Loaded, Stage, Target};
use corewalk_parsers::{Token, el1};

use machine::El1;
use runtime::Settings;
use runtime::layout::HEAP;
use runtime::library::DEFINITIONS;

/// What the host keeps one word of core in.
const BYTES_PER_WORD: u64 = 8;
const MODE_CONSTANTS: [&str; 24] = [
    "BOOL",
    "INT",
    "REAL",
    "CHAR",
    "LABEL",
    "REF",
    "NONE",
    "MODE",
    "SYMBOL",
    "STRING",
    "ROUTINE",
    "ANY",
    "ARITH",
    "ARITHNONE",
    "BASIC",
    "FORM",
    "DTPR",
    "ATOM",
    "DDB",
    "SUBR",
    "PORT",
    "HASHTABLE",
    "ARPTR",
    "ACTRC",
];

pub const TARGET: Target = Target {
    name: "el1",
    extensions: &["el1", "ecl"],
    recognises,
    load: |launch, host| load(launch, 0, host),
    build: |launch, stage, _| build(launch, stage),
    highlight,
    has_prompt: true,
    demos: &[
        Demo {
            file_name: "sets.el1",
            summary: "New syntax: set brackets, operators and a quantifier",
            source: include_str!("../demos/sets.el1"),
        },
        Demo {
            file_name: "rationals.el1",
            summary: "New data: exact fractions that work with + - * /",
            source: include_str!("../demos/rationals.el1"),
        },
        Demo {
            file_name: "control.el1",
            summary: "New control: generators and a backtracking search",
            source: include_str!("../demos/control.el1"),
        },
    ],
};

/// Like [`TARGET`]'s `load`, but garbage is collected after at most `interval`
/// allocations of any one size. It is for testing the collector.
pub fn load_collecting_often(
    launch: &Launch,
    interval: NonZeroU32,
    host: &mut dyn Host,
) -> Result<Loaded, LoadError> {
    load(launch, interval.get(), host)
}

fn load(launch: &Launch, collection_interval: u32, host: &mut dyn Host) -> Result<Loaded, LoadError> {
    let by_core = launch.options.core.map(|words| words.saturating_sub(HEAP.into()));
    let by_memory = launch.options.max_memory.map(|bytes| bytes / BYTES_PER_WORD);
    let settings = Settings { heap_words: by_core.into_iter().chain(by_memory).min(), collection_interval };
    let machine = Box::new(El1::load(launch, settings, host)?);
    Ok(Loaded { machine, model: "EL1 on PDP-10".into(), warnings: Vec::new() })
}

fn build(launch: &Launch, stage: Stage) -> Result<Vec<u8>, LoadError> {
    if !matches!(stage, Stage::Il | Stage::Asm | Stage::Listing) || launch.files.is_empty() {
        return Err(LoadError::Unusable(
            "EL1 is compiled as it runs, so it has no image; emit il or asm".into(),
        ));
    }
    machine::listing(launch, stage).map(String::into_bytes)
}

fn recognises(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    text.contains("<-") && ["EXPR(", "DECL ", "PRINT("].iter().any(|word| text.contains(word))
}

fn highlight(text: &str) -> Vec<Token> {
    el1::highlight(text, |name| DEFINITIONS.contains_key(name) || MODE_CONSTANTS.contains(&name))
}
