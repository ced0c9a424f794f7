//! A LISP 2 compiler and run-time system for the System/360.

use corewalk_core::{LoadError, Target};

pub const TARGET: Target = Target {
    name: "lisp2",
    extensions: &[],
    recognises: |_| false,
    load: |_, _| Err(LoadError::Unusable("the lisp2 target cannot load programs yet".into())),
    build: |_, _| Err(LoadError::Unusable("the lisp2 target cannot build programs yet".into())),
    highlight: |_| Vec::new(),
    has_prompt: false,
    demos: &[],
};
