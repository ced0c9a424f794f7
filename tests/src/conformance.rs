//! Programs with their expected results beside them.
//!
//! `NAME.out` is the exact standard output, `NAME.in` the standard input, and `NAME.err` holds the line
//! at which the program must fail.

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::Sandbox;
use crate::time_travel::visit;

const STEPS: usize = 40;

/// The files with this extension, in a folder of the project, that have a `.out` beside them.
pub fn programs_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(crate::project_path(folder)).expect("the folder of cases exists");
    let paths = entries.map(|entry| entry.expect("the folder can be listed").path());
    let is_case = |path: &PathBuf| {
        path.extension().is_some_and(|it| it == extension) && path.with_extension("out").exists()
    };
    let mut programs: Vec<_> = paths.filter(is_case).collect();
    programs.sort();
    assert!(!programs.is_empty(), "no .{extension} cases in {folder}");
    programs
}

/// Checks every case, so that one failure hides no other, and then names those that failed.
pub fn for_each_case(programs: &[PathBuf], check: impl Fn(&Path)) {
    let fails = |program: &&PathBuf| catch_unwind(AssertUnwindSafe(|| check(program))).is_err();
    let failed: Vec<_> = programs.iter().filter(fails).filter_map(|program| program.file_name()).collect();
    assert!(failed.is_empty(), "{} of {} cases failed: {failed:?}", failed.len(), programs.len());
}

fn beside(program: &Path, extension: &str) -> Option<Vec<u8>> {
    std::fs::read(program.with_extension(extension)).ok()
}

/// `corewalk run` gives the expected output, exit status and line of the fault.
pub fn assert_conforms(program: &Path) {
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    let finished =
        Sandbox::new().run(&["run".as_ref(), program.as_os_str()], beside(program, "in").unwrap_or_default());
    let (expected, fault) = (beside(program, "out").unwrap_or_default(), beside(program, "err"));
    assert_eq!(finished.stdout, String::from_utf8_lossy(&expected), "{name}: {}", finished.stderr);
    assert_eq!(finished.stdout_bytes, expected, "{name}");
    assert_eq!(finished.status, Some(i32::from(fault.is_some())), "{name}: {}", finished.stderr);
    if let Some(line) = fault {
        let first_place =
            finished.stderr.split(&format!("{name}:")).nth(1).and_then(|rest| rest.split(':').next());
        assert_eq!(first_place, Some(String::from_utf8_lossy(&line).trim()), "{name}: {}", finished.stderr);
    }
}

/// The first steps look the same when they are undone, and a breakpoint is hit from both sides.
/// A program that is meant to fail is passed over, since it may never start.
pub fn assert_steps_both_ways(program: &Path) {
    if beside(program, "err").is_some() {
        return;
    }
    let name = program.display();
    let mut arguments: Vec<OsString> = vec![program.into()];
    if beside(program, "in").is_some() {
        arguments.extend(["--input".into(), program.with_extension("in").into()]);
    }
    let count =
        Sandbox::new().debug(&arguments, &["step"; STEPS]).iter().filter(|it| it["stop"] == "step").count();
    assert!(count > 0, "{name}: the first step failed");

    let moves =
        [vec!["step"; count], vec!["mark here", "continue", "goto here"], vec!["reverse-step"; count - 1]]
            .concat();
    let seen = visit(&arguments, &moves);
    let (walk, end, back) = (&seen[..count], &seen[count + 1], &seen[count + 2..]);
    assert!(walk.is_sorted_by(|a, b| a.tick < b.tick), "{name}: a step did not advance the tick");
    assert_eq!(
        end.console(),
        &Value::from(String::from_utf8_lossy(&beside(program, "out").unwrap_or_default())),
        "{name}"
    );
    for (forward, backward) in walk.iter().rev().zip(back) {
        assert_eq!(forward, backward, "{name}");
    }

    let line = &walk[count / 2].line;
    let set = format!("break {line}");
    let replies =
        Sandbox::new().debug(&arguments, &[&set, "continue", "delete", "continue", &set, "reverse-continue"]);
    for reply in [&replies[1], &replies[5]] {
        assert!(
            reply["stop"] == "breakpoint" && reply["line"] == *line,
            "{name}: missed line {line}: {reply}"
        );
    }
}
