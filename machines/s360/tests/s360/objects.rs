//! Object decks, and linking.

use std::sync::LazyLock;

use corewalk_core::testing::MemoryHost;
use corewalk_core::{Ending, Launch, Options, ProgramFile, Stage};
use corewalk_s360::TARGET;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::{Run, hex, launch, lines};

const MAIN: &str = "MAIN CSECT; EXTRN TOTAL; WXTRN ABSENT;HALT DC H'0';GO LR 12,15; USING GO,12; LR 11,14; \
                    L 2,=A(AREA+4); MVC 0(4,2),=F'30'; CALL ADD; L 2,=A(TOTAL); L 15,0(,2); A 15,=A(ABSENT); BR 11;\
                    AREA COM; DS 2F; END GO";
const ADD: &str = "ADD CSECT; ENTRY TOTAL; USING ADD,15; LM 1,2,LIST; L 0,4(,1); A 0,0(,2); ST 0,TOTAL; BR 14;\
                   LIST DC A(AREA,TWELVE);TOTAL DS F;DATA CSECT;TWELVE DC F'12';AREA COM; DS 3F; END";

fn deck(source: &str) -> Vec<u8> {
    (TARGET.build)(&launch(source, Options::default()), Stage::Object, &mut corewalk_core::NoHost).unwrap()
}

fn files(contents: &[&[u8]]) -> Launch {
    let files =
        contents.iter().enumerate().map(|(index, bytes)| ProgramFile::new(format!("f{index}"), *bytes));
    Launch { files: files.collect(), ..Launch::default() }
}

#[test]
fn a_deck_has_the_standard_cards() {
    let deck = deck("A START 8; ENTRY B; DS F;B DC 2AL3(B),V(X); END B");
    let cards: Vec<String> =
        deck.chunks(80).map(|card| hex(&card[..72]).trim_end_matches("40").to_owned()).collect();
    let expected = [
        "02C5E2C4 404040404040 0020 4040 0001 C140404040404040 00 000008 40 000010 E740404040404040 02 000000",
        "02C5E2C4 404040404040 0010 4040 4040 C240404040404040 01 00000C 40 000001",
        "02E3E7E3 40 00000C 4040 0006 4040 0001 00000C 00000C",
        "02E3E7E3 40 000014 4040 0004 4040 0001 00000000",
        "02D9D3C4 404040404040 0018 40404040 00010001 08 00000C 00010001 08 00000F 00020001 1C 000014",
        "02C5D5C4 40 00000C 404040404040 0001",
    ];
    assert_eq!(cards, expected.map(|card| card.replace(' ', "")));
}

#[test]
fn decks_and_sources_link_in_any_mixture() {
    let (main, add, main_source, add_source) = (deck(MAIN), deck(ADD), lines(MAIN), lines(ADD));
    let mixtures: [&[&[u8]]; 5] = [
        &[&main, &add],
        &[&add, &main],
        &[&[&main[..], &add].concat()],
        &[main_source.as_bytes(), &add],
        &[main_source.as_bytes(), add_source.as_bytes()],
    ];
    for (index, mixture) in mixtures.into_iter().enumerate() {
        assert_eq!(Run::load(&files(mixture)).finish(), Ending::Exit(42), "mixture {index}");
    }
}

#[test]
fn linked_sources_keep_their_lines_and_names() {
    let mut run = Run::load(&files(&[lines(MAIN).as_bytes(), lines(ADD).as_bytes()]));
    run.to(9);
    let frames: Vec<_> =
        run.machine.frames(0..2).into_iter().map(|it| (it.name, it.line.unwrap().file)).collect();
    assert_eq!(frames, [("ADD".to_owned(), 1), ("MAIN".to_owned(), 0)]);
    assert_eq!(run.print("TWELVE"), "12");
}

#[test]
fn the_short_forms_of_other_assemblers_are_read() {
    let mut deck = deck("A CSECT; L 15,12(,15); S 15,8(,13); BR 14; DC A(A,A+7)");
    let card = |kind: u8| deck.chunks(80).position(|card| card[1] == kind).unwrap() * 80;
    let (relocations, end) = (card(0xD9), deck.len() - 80);
    // The second item leaves out its identifiers, and END names the entry.
    deck[relocations + 11] = 12;
    deck[relocations + 20] |= 1;
    deck.copy_within(relocations + 28..relocations + 32, relocations + 24);
    deck[end + 16] = 0xC1;
    let mut run = Run::load(&files(&[&deck]));
    run.finish();
    assert_eq!(run.machine.hardware().unwrap().cell(0, 0x1_0010).unwrap(), "00010007");
}

#[test]
fn what_cannot_be_linked_says_why() {
    let (main, add) = (deck(MAIN), deck(ADD));
    let cases: [(&[&[u8]], &str); 4] = [
        (&[&main], "TOTAL is used, and no file"),
        (&[&main, &add, &add], "ADD is defined twice"),
        (&[&add[..add.len() - 80]], "no END card"),
        (&[&add[..100]], "card 2 has only 20"),
    ];
    for (decks, message) in cases {
        let error = format!("{:?}", (TARGET.load)(&files(decks), &mut MemoryHost::default()).err());
        assert!(error.contains(message), "{error}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn damaged_decks(edits in proptest::collection::vec((any::<Index>(), any::<u8>()), 1..8)) {
        static SOUND: LazyLock<Vec<u8>> = LazyLock::new(|| [deck(MAIN), deck(ADD)].concat());
        let mut decks = SOUND.clone();
        for (at, byte) in edits {
            *at.get_mut(&mut decks[4..]) = byte;
        }
        if let Ok(loaded) = (TARGET.load)(&files(&[&decks]), &mut MemoryHost::default()) {
            let mut run = Run { machine: loaded.machine, host: MemoryHost::default() };
            run.to(100);
            prop_assert!(!run.machine.frames(0..2).is_empty());
        }
    }
}
