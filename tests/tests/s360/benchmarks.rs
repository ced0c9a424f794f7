//! The benchmarks give their instruction counts and checksums, from their images and from their source.

use corewalk_tests::{Sandbox, project_path};

fn check(name: &str, instructions: u64, checksum: &str) {
    for extension in ["bin", "bal"] {
        let path = project_path(&format!("tests/bench/s360/{name}.{extension}")).display().to_string();
        let replies =
            Sandbox::new().debug(&[&path, "--machine", "s360"], &["continue", "examine r2", "examine pc"]);
        assert_eq!(
            (&replies[0]["stop"], &replies[0]["tick"]),
            (&"exit".into(), &instructions.into()),
            "{path}"
        );
        assert_eq!([&replies[1]["value"], &replies[2]["value"]], [checksum, "000000"], "{path}");
    }
}

#[test]
fn integer() {
    check("integer", 281_690_593, "5048D3BD");
}

#[test]
fn chars() {
    check("chars", 142_931_820, "D804C8E2");
}

#[test]
fn decimal() {
    check("decimal", 15_469_503, "12D51D24");
}

#[test]
fn float() {
    check("float", 131_081_889, "1810FD32");
}
