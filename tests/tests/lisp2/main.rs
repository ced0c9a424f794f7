//! LISP 2 through the real binary.

mod benchmarks;
mod debugging;
mod programs;
mod prompt;

/// The absolute path of a demo's source.
fn demo(name: &str) -> String {
    corewalk_tests::project_path(&format!("machines/lisp2/demos/{name}.l2")).display().to_string()
}
