//! A reversible interpreter for the ICI language.

use corewalk_core::{LoadError, Target};

pub const TARGET: Target = Target {
    name: "ici",
    extensions: &[],
    recognises: |_| false,
    load: |_, _| Err(LoadError::Unusable("the ici target cannot load programs yet".into())),
    build: |_, _| Err(LoadError::Unusable("the ici target cannot build programs yet".into())),
    highlight: |_| Vec::new(),
    has_prompt: false,
    demos: &[],
};
