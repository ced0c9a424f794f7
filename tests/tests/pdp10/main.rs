//! The PDP-10 through the real binary.

mod benchmarks;
mod debugging;
mod originals;
mod programs;
mod vectors;

/// The absolute path of a demo's source.
fn demo(name: &str) -> String {
    corewalk_tests::project_path(&format!("machines/pdp10/demos/{name}.mac")).display().to_string()
}
