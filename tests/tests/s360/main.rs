//! The S/360 through the real binary.

mod benchmarks;
mod debugging;
mod devices;
mod programs;
mod real_source;
mod vectors;

/// The absolute path of a demo's source.
fn demo(name: &str) -> String {
    corewalk_tests::project_path(&format!("machines/s360/demos/{name}.bal")).display().to_string()
}
