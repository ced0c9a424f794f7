//! The conformance cases, benchmarks and demos.

use corewalk_tests::{
    assert_conforms, assert_steps_both_ways, assert_time_travel, for_each_case, programs_in, project_path,
};

#[test]
fn cases_give_their_output() {
    for_each_case(&programs_in("tests/cases/ici", "ici"), assert_conforms);
}

#[test]
fn cases_step_both_ways() {
    for_each_case(&programs_in("tests/cases/ici", "ici"), assert_steps_both_ways);
}

#[test]
fn benchmarks_give_their_output() {
    for_each_case(&programs_in("tests/bench/ici", "ici"), assert_conforms);
}

#[test]
fn time_travel_agrees_with_a_straight_run() {
    for name in ["ext_threads", "lib_currentfile", "lib_sort_build", "prog_life", "scope_escapes", "try_flow"]
    {
        assert_time_travel(&[project_path(&format!("tests/cases/ici/{name}.ici"))]);
    }
    assert_time_travel(&[project_path("machines/ici/demos/philosophers.ici")]);
}
