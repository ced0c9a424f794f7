//! An EL1 compiler and run-time system for the PDP-10.

use corewalk_core::{LoadError, Target};

pub const TARGET: Target = Target {
    name: "el1",
    extensions: &[],
    recognises: |_| false,
    load: |_, _| Err(LoadError::Unusable("the el1 target cannot load programs yet".into())),
    build: |_, _| Err(LoadError::Unusable("the el1 target cannot build programs yet".into())),
    highlight: |_| Vec::new(),
    has_prompt: false,
    demos: &[],
};
