//! corewalk, with history on, beside the systems that its users have today.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use corewalk_tests::Sandbox;

use crate::driver::{Debugger, benchmark, best_of, time};

pub struct Race {
    target: &'static str,
    extension: &'static str,
    /// The register that holds a benchmark's checksum. With none, its output is checked.
    checksum: Option<&'static str>,
    peer: fn(&Path, &Sandbox) -> Command,
}

pub const S360: Race = Race { target: "s360", extension: "bin", checksum: Some("r2"), peer: hercules };
pub const PDP10: Race = Race {
    target: "pdp10",
    extension: "mac",
    checksum: Some("ac1"),
    peer: |program, _| on_file("pdp10", &program.with_extension("simh")),
};
pub const ABC: Race = Race {
    target: "abc",
    extension: "abc",
    checksum: None,
    peer: |program, _| on_file(&std::env::var("ABC_PEER").unwrap_or_default(), program),
};
pub const ICI: Race = Race {
    target: "ici",
    extension: "ici",
    checksum: None,
    peer: |program, _| on_file("lua5.4", &program.with_extension("lua")),
};

/// Each compiled benchmark's budget in millions of instructions. EL1's is a tenth of the original's count.
const BUDGETS: [(&str, &str, u64); 6] = [
    ("lisp2", "tak.l2", 500),
    ("lisp2", "sieve.l2", 500),
    ("lisp2", "deriv.l2", 800),
    ("el1", "recursion.el1", 977),
    ("el1", "sieve.el1", 646),
    ("el1", "trees.el1", 1053),
];

const TRIVIAL: [(&str, &str); 6] = [
    ("one.bal", " SR 15,15\n BR 14\n END\n"),
    ("one.mac", "GO: EXIT\n END GO\n"),
    ("one.l2", "PRINT(1);\n"),
    ("one.el1", "PRINT(1);\n"),
    ("one.abc", "WRITE 1\n"),
    ("one.ici", "printf(\"1\");\n"),
];

fn on_file(program: &str, file: &Path) -> Command {
    let mut command = Command::new(program);
    command.arg(file);
    command
}

/// This configuration opens no network port, and quits at the disabled wait.
fn hercules(image: &Path, folder: &Sandbox) -> Command {
    folder.write("image.bin", std::fs::read(image).expect("the image is there"));
    folder.write("bench.cnf", "ARCHMODE S/370\nMAINSIZE 2\nNUMCPU 1\n000E 1403 /dev/null\n");
    folder.write("hercules.rc", "hao tgt HHCCP011I\nhao cmd quit\nloadcore image.bin 0\nrestart\n");
    let mut command = Command::new("hercules");
    command.args(["-d", "-f", "bench.cnf"]);
    command
}

pub fn race(race: &Race) {
    let entries = benchmark(race.target).read_dir().expect("the benchmarks are there").flatten();
    let mut programs: Vec<_> =
        entries.map(|it| it.path()).filter(|it| it.extension() == Some(race.extension.as_ref())).collect();
    programs.sort();
    let mut ratios = Vec::new();
    for program in &programs {
        let started = Instant::now();
        let mut debugger = Debugger::open(race.target, program);
        debugger.ask("continue");
        let ours = started.elapsed().as_secs_f64();
        check_answer(&mut debugger, program, race.checksum);
        let (name, folder) = (program.file_stem().unwrap_or_default().to_string_lossy(), Sandbox::new());
        match time((race.peer)(program, &folder).current_dir(folder.folder())) {
            Some(theirs) => {
                ratios.push(theirs / ours);
                println!("  {name:10} corewalk {ours:6.2} s   peer {theirs:6.2} s   {:6.2}x", theirs / ours);
            }
            None => println!("  {name:10} corewalk {ours:6.2} s   the peer is not installed"),
        }
    }
    if !ratios.is_empty() {
        println!("  geometric mean {:.2}x", ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64));
    }
}

fn check_answer(debugger: &mut Debugger, program: &Path, checksum: Option<&str>) {
    let read = |path| std::fs::read_to_string(path).expect("the expected answer is there");
    match checksum {
        Some(register) => {
            let digits =
                debugger.ask(&format!("examine {register}"))["value"].as_str().unwrap_or("?").to_owned();
            assert!(
                read(program.with_file_name("README.md")).contains(&digits),
                "{}: {digits}",
                program.display()
            );
        }
        None => assert_eq!(
            debugger.ask("console")["value"],
            read(program.with_extension("out")),
            "{}",
            program.display()
        ),
    }
}

pub fn compilers() {
    for (target, name, millions) in BUDGETS {
        let program = benchmark(target).join(name);
        let mut debugger = Debugger::open(target, &program);
        let ticks = debugger.ask("continue")["tick"].as_u64().unwrap_or(0);
        check_answer(&mut debugger, &program, None);
        println!(
            "  {name:14} {ticks:11} instructions, {}% of its budget",
            (ticks as f64 / (millions * 10_000) as f64).round()
        );
    }
}

pub fn start() {
    const RUNS: usize = 30;
    let lua = best_of(RUNS, || time(Command::new("lua5.4").args(["-e", ""])).unwrap_or(f64::NAN));
    for (name, source) in TRIVIAL {
        let sandbox = Sandbox::with(name, source);
        assert_eq!(sandbox.run(&["run", name], "").status, Some(0), "{name}");
        let ours = best_of(RUNS, || time(&mut sandbox.command(&["run", name])).expect("the binary starts"));
        println!("  {name:8} {:5.1} ms, {:4.1} times lua5.4 -e ''", ours * 1000.0, ours / lua);
    }
}
