//! End-to-end tests of ICI.

mod debugging;
mod examples;
mod programs;
mod running;

use corewalk_tests::{Finished, Sandbox};

const MAIN: &str = "main.ici";

fn run_with(source: impl AsRef<[u8]>, options: &[&str]) -> Finished {
    Sandbox::with(MAIN, source).run(&[&["run", MAIN], options].concat(), "")
}

/// The output of a program that ends normally.
fn output(source: &str) -> String {
    let done = run_with(source, &[]);
    assert_eq!(done.status, Some(0), "{source}\n{}", done.stderr);
    done.stdout
}
