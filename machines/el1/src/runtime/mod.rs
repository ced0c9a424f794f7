//! The run-time system, which the build script assembles from `runtime/`, and the library written in EL1.

mod boot;
pub mod library;

use corewalk_core::Symbol;
use corewalk_pdp10::word::{Address, right};
use rustc_hash::FxHashMap;

pub use boot::{Image, Settings};

/// The symbols of `runtime/layout.mac`, with `_` for each point.
#[allow(dead_code, reason = "only the run-time system itself uses some of them")]
pub mod layout {
    include!(concat!(env!("OUT_DIR"), "/layout.rs"));
}

/// The symbols of the image that is loaded, which may be an earlier release's.
pub struct Entries(FxHashMap<String, Address>);

impl Entries {
    pub fn new(symbols: &[Symbol]) -> Self {
        Self(symbols.iter().map(|symbol| (symbol.name.clone(), right(symbol.value))).collect())
    }

    /// A name that the image lacks gives 0, where there is no instruction.
    pub fn get(&self, name: &str) -> Address {
        self.0.get(name).copied().unwrap_or(0)
    }
}
