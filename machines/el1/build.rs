//! Assembles the run-time system, and turns the symbols of its layout into Rust constants.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs};

use corewalk_parsers::SourceFile;
use corewalk_pdp10::{Image, assemble};

const FILES: [&str; 12] = [
    "layout",
    "start",
    "heap",
    "collector",
    "modes",
    "convert",
    "generate",
    "select",
    "arithmetic",
    "calls",
    "control",
    "tables",
];

fn image(sources: &[Arc<SourceFile>]) -> Image {
    match assemble(sources) {
        Ok(assembly) => assembly.image,
        Err(faults) => panic!("{}", faults.iter().map(|fault| format!("{fault}\n")).collect::<String>()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=runtime");
    let mut sources = Vec::new();
    for name in FILES {
        let path = format!("runtime/{name}.mac");
        sources.push(Arc::new(SourceFile::new(&path, fs::read_to_string(&path)?)));
    }
    let whole = image(&sources);
    let is_layout = |name: &str| sources[0].text().lines().any(|line| line.split('=').next() == Some(name));
    let mut layout = String::new();
    for symbol in whole.debug_info.symbols().iter().filter(|symbol| is_layout(&symbol.name)) {
        let name = symbol.name.trim_start_matches('.').replace('.', "_");
        writeln!(layout, "pub const {name}: u32 = {:#o};", symbol.value)?;
    }
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(folder.join("layout.rs"), layout)?;
    let stored = postcard::to_allocvec(&(&whole.words, whole.debug_info.symbols()));
    fs::write(folder.join("runtime.bin"), stored.map_err(|error| error.to_string())?)?;
    Ok(())
}
