//! An IBM System/360 emulator, assembler and supervisor.

use corewalk_core::{LoadError, Target};

pub const TARGET: Target = Target {
    name: "s360",
    extensions: &[],
    recognises: |_| false,
    load: |_, _| Err(LoadError::Unusable("the s360 target cannot load programs yet".into())),
    build: |_, _| Err(LoadError::Unusable("the s360 target cannot build programs yet".into())),
    highlight: |_| Vec::new(),
    has_prompt: false,
    demos: &[],
};
