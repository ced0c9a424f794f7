//! A reversible interpreter for the ABC language.

use corewalk_core::{LoadError, Target};

pub const TARGET: Target = Target {
    name: "abc",
    extensions: &[],
    recognises: |_| false,
    load: |_, _| Err(LoadError::Unusable("the abc target cannot load programs yet".into())),
    build: |_, _| Err(LoadError::Unusable("the abc target cannot build programs yet".into())),
    highlight: |_| Vec::new(),
    has_prompt: false,
    demos: &[],
};
