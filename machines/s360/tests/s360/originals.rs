//! IBM's own software, for those who have it: `S360_ORIGINALS=FOLDER cargo test -- --ignored`.
//! The folder is `test_progs` of the microsim360 project.

use std::collections::BTreeSet;
use std::path::Path;

use corewalk_core::testing::MemoryHost;
use corewalk_core::{Ending, Launch, Options};

use crate::Run;

fn machine(files: &[&str], units: &[&str], ipl: &str, core: u64, input: &str) -> Run {
    let folder = std::env::var("S360_ORIGINALS").expect("S360_ORIGINALS names a folder");
    let mut host = MemoryHost::with_input(input.as_bytes());
    for name in files {
        host.files.insert(name.into(), std::fs::read(Path::new(&folder).join(name)).expect(name));
    }
    let attachments = units.iter().map(|&unit| unit.to_owned()).collect();
    let options = Options { attachments, ipl: Some(ipl.into()), core: Some(core), ..Options::default() };
    Run::load_on(&Launch { options, ..Launch::default() }, host)
}

#[test]
#[ignore = "needs IBM's tapes"]
fn the_tape_operating_system_compiles_and_runs_fortran() {
    let work = ["0C1=tape", "0C2=tape", "0C3=tape", "0C4=tape", "0C5=tape", "0C6=tape"];
    let others = ["01F=console", "00A=reader:demo_fort.jcl", "00B=printer:out", "0C0=tape:sysres_ms.tap"];
    let input = "<attention>\nset date=01/02/69,clock=00/00/00\n\n";
    let mut run =
        machine(&["sysres_ms.tap", "demo_fort.jcl"], &[&work[..], &others].concat(), "0C0", 64 << 10, input);
    assert_eq!(run.to(200_000_000), Some(Ending::Exit(0)), "{}", run.host.output_text());
    let paper = String::from_utf8_lossy(&run.host.files[Path::new("out")]).into_owned();
    assert!(paper.contains("Y = X ** 3") && run.host.output_text().contains("EOJ DEMOGRPH"), "{paper}");
}

#[test]
#[ignore = "needs IBM's tapes"]
fn the_processor_diagnostics_pass() {
    let input = "<attention>\nE/B\n<attention>\nL/B\n";
    let mut run = machine(&["diag1.tap"], &["01F=console", "130=tape:diag1.tap"], "130", 256 << 10, input);
    run.to(178_000_000);
    let output = run.host.output_text();
    let sections = |mark: &str| -> BTreeSet<&str> {
        output
            .lines()
            .filter(|line| line.contains(mark))
            .filter_map(|line| line.split_whitespace().find(|word| word.starts_with("D1")))
            .collect()
    };
    assert!(sections("ROUTINES RUN").len() >= 60, "{output}");
    // It expects what one model leaves in a field after a data exception, which the architecture does not define.
    assert_eq!(sections("* SD0"), ["D11020"].into());
}
