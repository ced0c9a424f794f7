//! No source and no image causes a panic.

use corewalk_core::testing::{MemoryHost, run_until};
use corewalk_core::{Launch, LoadError, Options, ProgramFile, Stage, Stops};
use corewalk_s360::TARGET;
use proptest::prelude::*;
use proptest::sample::{Index, select};

#[rustfmt::skip]
const SCRAPS: &[&str] = &[
    "", "'", "(", ")", ",", "*", "=", "-", "L'", "é", "\t", "\n", " ", "0", "9", "2147483647", "4294967295", "L.3", "S9", "E-9",
    "\n ORG *-8\n", "\nD DSECT\n", "\n CSECT\n", "\n LTORG\n", "\n DROP\n", "\n DC 0L'1',XL.3'1'\n", "\nQ EQU *-99999\n",
    "&", "&A", "\n MACRO\n", "\n MEND\n", "\n&A SETC 'é'(1,2)\n", "\n.A AIF (1).A\n", "\n IF (\n", "\n WTO '\n", "\n EXTRN R1\n", "\nC COM\n",
    "                                                       X\n               ",
];

/// Loads and runs a program, and looks at it in every way.
fn exercise(launch: &Launch) {
    let mut host = MemoryHost::with_input(b"1 2\n");
    let mut machine = match (TARGET.load)(launch, &mut host) {
        Ok(loaded) => loaded.machine,
        Err(LoadError::Faults(faults)) => return assert!(faults.iter().all(|fault| fault.excerpt.is_some())),
        Err(LoadError::Unusable(reason)) => return assert!(!reason.is_empty()),
    };
    machine.set_stops(&Stops { faults: true, ..Stops::default() });
    run_until(&mut *machine, 300, &mut host);
    machine.locals(0);
    assert_eq!(machine.registers().len(), 24);
    let position = machine.position();
    assert_eq!(machine.frames(0..usize::MAX).len(), position.depth + 1);
    machine.hardware().unwrap().disassemble(position.address.unwrap());
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn damaged_source(demo in 0..TARGET.demos.len(), edits in proptest::collection::vec((any::<Index>(), 0..3usize, select(SCRAPS)), 1..6)) {
        let mut text = TARGET.demos[demo].source.to_owned();
        for (at, length, scrap) in edits {
            let start = text.floor_char_boundary(at.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + length), scrap);
        }
        let tokens = (TARGET.highlight)(&text);
        prop_assert!(tokens.is_sorted_by(|a, b| a.span.end <= b.span.start));
        prop_assert!(tokens.iter().all(|token| text.get(token.span.range()).is_some()));
        let launch = Launch { files: vec![ProgramFile::new("t.bal", text)], ..Launch::default() };
        exercise(&launch);
        if let Ok(listing) = (TARGET.build)(&launch, Stage::Listing, &mut corewalk_core::NoHost) {
            prop_assert!(listing.starts_with(b"LOC"));
        }
    }

    #[test]
    fn random_instructions(bytes in proptest::collection::vec(any::<u8>(), 96), strict: bool) {
        let [registers, code] = [&bytes[..60], &bytes[60..]].map(crate::hex);
        let text = format!(" LM 0,14,8(15); B 68(,15); DC X'{registers}',X'{code}'");
        exercise(&crate::launch(&text, Options { strict, ..Options::default() }));

        // The program new PSW leads back into the code, so that every exception is explained and survived.
        let image = [&[0, 0, 0, 0, 0, 0, 0, 8], &bytes[..], &[0, 0, 0, 0, 0, 0, 0, 112, 0x82, 0, 0, 0x28]].concat();
        exercise(&Launch { files: vec![ProgramFile::new("t.bin", image)], ..Launch::default() });
    }
}
