//! The S/360 through the real binary.

mod benchmarks;
mod debugging;
mod programs;
mod vectors;

/// The absolute path of a demo's source.
fn demo(name: &str) -> String {
    corewalk_tests::project_path(&format!("machines/s360/demos/{name}.bal")).display().to_string()
}
