//! A DEC PDP-10 (KA10) emulator, MACRO-10 assembler and TOPS-10 monitor.

use corewalk_core::{LoadError, Target};

pub const TARGET: Target = Target {
    name: "pdp10",
    extensions: &[],
    recognises: |_| false,
    load: |_, _| Err(LoadError::Unusable("the pdp10 target cannot load programs yet".into())),
    build: |_, _| Err(LoadError::Unusable("the pdp10 target cannot build programs yet".into())),
    highlight: |_| Vec::new(),
    has_prompt: false,
    demos: &[],
};
