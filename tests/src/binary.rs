//! Finding the binary under test.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;

/// `$COREWALK`, or else the workspace's own, brought up to date. Cargo builds a binary for a test only
/// within one package, so the harness has to ask.
pub fn binary() -> &'static Path {
    static BINARY: OnceLock<PathBuf> = OnceLock::new();
    BINARY.get_or_init(|| {
        std::env::var_os("COREWALK").map_or_else(build, |path| crate::project_path("").join(path))
    })
}

fn build() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    // With `--workspace`, features are as `cargo test --workspace` chose them, so nothing is built twice.
    cargo.args(["build", "--workspace", "--bin", "corewalk", "--message-format", "json-render-diagnostics"]);
    if !cfg!(debug_assertions) {
        cargo.arg("--release");
    }
    // Cargo sets these for a test, and a build script that saw them change would run again.
    for (name, _) in std::env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    let built = cargo.current_dir(crate::project_path("")).output().expect("cargo starts");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let messages = String::from_utf8_lossy(&built.stdout).into_owned();
    let mut messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    messages
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .expect("cargo names the binary")
}
