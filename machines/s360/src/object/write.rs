//! From a module to its cards.

use super::*;
use crate::ebcdic::{self, BLANK};

const SEQUENCE: usize = 72;
const MAX_ITEMS: usize = 0x4000;

#[derive(Default)]
struct Deck(Vec<u8>);

impl Deck {
    /// Punches a card, with these bytes at these columns and its number at the end.
    fn punch(&mut self, kind: &[u8], fields: &[(usize, &[u8])]) {
        let mut card = [BLANK; CARD];
        let sequence = format!("{:08}", self.0.len() / CARD + 1);
        let sequence: Vec<u8> = sequence.chars().filter_map(ebcdic::encode).collect();
        for (column, bytes) in [(0, kind), (SEQUENCE, &sequence)].iter().chain(fields) {
            card[*column..][..bytes.len()].copy_from_slice(bytes);
        }
        self.0.extend(card);
    }

    fn punch_data(&mut self, kind: &[u8], data: &[u8], fields: &[(usize, &[u8])]) {
        self.punch(
            kind,
            &[&[(COUNT, &(data.len() as u16).to_be_bytes()[..]), (DATA, data)], fields].concat(),
        );
    }
}

/// The error is a sentence on what a deck cannot hold.
pub fn write(module: &Module) -> Result<Vec<u8>, String> {
    if module.items.len() > MAX_ITEMS {
        return Err(format!("a deck holds at most {MAX_ITEMS} sections and external names"));
    }
    let mut deck = Deck::default();
    let items = module.items.iter().map(item).collect::<Result<Vec<_>, _>>()?;
    for (index, three) in items.chunks(3).enumerate() {
        deck.punch_data(ESD, &three.concat(), &[(IDENTIFIER, &identifier(3 * index))]);
    }
    for three in module.labels.chunks(3) {
        let item = |it: &Label| fields(&it.name, LABEL, it.address, address(it.item as u32 + 1));
        deck.punch_data(ESD, &three.iter().map(item).collect::<Result<Vec<_>, _>>()?.concat(), &[]);
    }
    let is_adjacent = |a: &Text, b: &Text| a.item == b.item && a.address + a.bytes.len() as u32 == b.address;
    for run in module.text.chunk_by(is_adjacent) {
        let bytes: Vec<u8> = run.iter().flat_map(|text| &text.bytes).copied().collect();
        for (at, data) in (run[0].address..).step_by(MAX_DATA).zip(bytes.chunks(MAX_DATA)) {
            deck.punch_data(TXT, data, &[(ADDRESS, &address(at)), (IDENTIFIER, &identifier(run[0].item))]);
        }
    }
    for seven in module.relocations.chunks(MAX_DATA / 8) {
        deck.punch_data(RLD, &Vec::from_iter(seven.iter().flat_map(relocation)), &[]);
    }
    match module.entry {
        Some(Entry::Address { item, address: at }) => {
            deck.punch(END, &[(ADDRESS, &address(at)), (IDENTIFIER, &identifier(item))]);
        }
        _ => deck.punch(END, &[]),
    }
    Ok(deck.0)
}

fn identifier(item: usize) -> [u8; 2] {
    (item as u16 + 1).to_be_bytes()
}

fn address(value: u32) -> [u8; 3] {
    let [_, bytes @ ..] = value.to_be_bytes();
    bytes
}

fn item(item: &Item) -> Result<Vec<u8>, String> {
    let (kind, length) = match item.kind {
        ItemKind::Section if item.name.is_empty() => (PRIVATE_CODE, address(item.length)),
        ItemKind::Section => (SECTION, address(item.length)),
        ItemKind::Common => (COMMON, address(item.length)),
        ItemKind::Reference { is_weak } => (if is_weak { WEAK_REFERENCE } else { REFERENCE }, [BLANK; 3]),
    };
    fields(&item.name, kind, item.address, length)
}

fn fields(name: &str, kind: u8, at: u32, last: [u8; 3]) -> Result<Vec<u8>, String> {
    if name.len() > NAME {
        return Err(format!(
            "{name} is too long for an object deck, whose names have at most {NAME} characters"
        ));
    }
    Ok([&ebcdic::encode_text(&format!("{name:NAME$}"))?[..], &[kind], &address(at), &[BLANK], &last].concat())
}

fn relocation(it: &Relocation) -> Vec<u8> {
    let flags = (u8::from(it.is_branch) * BRANCH)
        | (it.length as u8 - 1) << 2
        | (u8::from(it.is_negative) * SUBTRACT);
    [&identifier(it.target)[..], &identifier(it.item), &[flags], &address(it.address)].concat()
}
