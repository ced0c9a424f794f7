//! The benchmarks print their expected output within their budgets of instructions.

use corewalk_tests::{Sandbox, project_path};

fn check(name: &str, budget: &str) {
    let path = project_path(&format!("tests/bench/lisp2/{name}.l2"));
    let finished = Sandbox::new().run(&["run", &path.display().to_string(), "--max-ticks", budget], "");
    let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
    assert_eq!((finished.status, finished.stdout), (Some(0), expected), "{}", finished.stderr);
}

#[test]
fn tak() {
    check("tak", "500000000");
}

#[test]
fn sieve() {
    check("sieve", "500000000");
}

#[test]
fn deriv() {
    check("deriv", "800000000");
}
