//! Running programs from the command line.

use corewalk_tests::Sandbox;

use crate::demo;

#[test]
fn the_demos_run() {
    let output = |name, input| {
        let finished = Sandbox::new().run(&["run", &demo(name)], input);
        assert_eq!((finished.status, finished.stderr.as_str()), (Some(0), ""));
        finished.stdout
    };
    assert!(output("hanoi", "").ends_with("Disk 1 from B to C\n15 moves\n"));
    let picture = output("mandel", "");
    assert!(picture.lines().count() == 21 && picture.lines().nth(10).unwrap().contains(&"#".repeat(40)));
    assert!(output("rpn", "2 3 4 * +\n0 /\n3 9 -\nq\n").ends_with("*14\n*?overflow\n*-6\n*"));
}

#[test]
fn a_fault_names_its_line_and_the_calls_that_led_there() {
    let source = "GO:\tMOVE 17,[IOWD 9,S]\n\tPUSHJ 17,BAD\nBAD:\tSETZM 300000\nS:\tBLOCK 9\n\tEND GO\n";
    let finished = Sandbox::with("t.mac", source).run(&["run", "t.mac"], "");
    assert_eq!(finished.status, Some(1));
    for part in ["illegal memory reference, writing 300000", "t.mac:3:1", "SETZM 300000", "t.mac:2"] {
        assert!(finished.stderr.contains(part), "{}", finished.stderr);
    }
}

#[test]
fn max_ticks_ends_an_endless_chain() {
    for source in ["MOVE @.\nEND", "XCT .\nEND"] {
        let finished = Sandbox::with("t.mac", source).run(&["run", "t.mac", "--max-ticks", "10000000"], "");
        assert_eq!(finished.status, Some(1), "{}", finished.stderr);
    }
}

#[test]
fn a_saved_image_runs_under_any_name() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.run(&["build", &demo("hanoi"), "--emit", "image", "-o", "hanoi.sav.3"], "").status,
        Some(0)
    );
    assert!(sandbox.run(&["run", "hanoi.sav.3"], "").stdout.ends_with("15 moves\n"));
    let replies = sandbox.debug(&["hanoi.sav.3"], &["break SHOW", "continue", "backtrace", "step"]);
    assert!(replies[2]["frames"][1]["name"] == "TOWER" && replies[3]["line"].is_null(), "{replies:?}");
    assert_eq!(replies[3]["tick"], replies[1]["tick"].as_u64().unwrap() + 1);
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_does_not_lead_out_of_the_disk() {
    let source = "GO: OPEN [EXP 0,<SIXBIT /DSK/>,0]\n0\nLOOKUP N\nOUTCHR [\"L\"]\nENTER N\nOUTCHR [\"E\"]\nEXIT\n\
                  N: SIXBIT /LINK/\nBLOCK 3\nEND GO";
    let sandbox = Sandbox::with("t.mac", source);
    let outside = sandbox.home().join("private");
    std::fs::write(&outside, "private").unwrap();
    std::os::unix::fs::symlink(&outside, sandbox.folder().join("link")).unwrap();
    assert_eq!(sandbox.run(&["run", "t.mac"], "").stdout, "LE");
    assert_eq!(std::fs::read_to_string(outside).unwrap(), "private");
}
