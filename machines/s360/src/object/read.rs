//! From the cards of a deck to its modules.

use std::collections::BTreeMap;

use super::*;
use crate::{ebcdic, hex};

/// Where an END card gives the length of a section whose ESD item has none.
const LATE_LENGTH: std::ops::Range<usize> = 29..32;

type Checked<T = ()> = Result<T, String>;

pub fn is_deck(bytes: &[u8]) -> bool {
    bytes.starts_with(ESD)
        || (bytes.len().is_multiple_of(CARD) && bytes.chunks(CARD).take(4).any(|card| card.starts_with(ESD)))
}

/// Cards of other kinds, such as SYM cards and control statements, are passed over.
pub fn read(bytes: &[u8]) -> Checked<Vec<Module>> {
    let (cards, rest) = bytes.as_chunks::<CARD>();
    if !rest.is_empty() {
        return Err(format!("card {} has only {} of its {CARD} bytes", cards.len() + 1, rest.len()));
    }
    let (mut modules, mut reader) = (Vec::new(), Reader::default());
    for (index, card) in cards.iter().enumerate() {
        let outcome = match &card[..4] {
            ESD => reader.symbols(card),
            TXT => reader.text(card),
            RLD => reader.relocations(card),
            END => std::mem::take(&mut reader).end(card).map(|module| modules.push(module)),
            _ => Ok(()),
        };
        outcome.map_err(|cause| format!("card {} {cause}", index + 1))?;
    }
    if reader.module.items.is_empty() { Ok(modules) } else { Err("the last module has no END card".into()) }
}

#[derive(Default)]
struct Reader {
    module: Module,
    /// The index of the item that has each identifier.
    items: BTreeMap<u32, usize>,
    /// Their `item` is still an identifier, since a label may come before its section.
    labels: Vec<Label>,
}

fn name(codes: &[u8]) -> String {
    ebcdic::dump(&codes[..NAME]).trim_end().to_owned()
}

fn data(card: &[u8]) -> Checked<&[u8]> {
    match number(&card[COUNT..][..2]) as usize {
        count @ ..=MAX_DATA => Ok(&card[DATA..][..count]),
        count => Err(format!("claims {count} bytes, and a card holds at most {MAX_DATA}")),
    }
}

impl Reader {
    fn item(&self, identifier: u32) -> Checked<usize> {
        let found = self.items.get(&identifier).copied();
        found.ok_or_else(|| format!("uses the identifier {identifier}, which no ESD card defines"))
    }

    fn symbols(&mut self, card: &[u8]) -> Checked {
        let mut identifier = number(&card[IDENTIFIER..DATA]);
        for fields in card[DATA..].chunks_exact(ESD_ITEM).take(data(card)?.len().div_ceil(ESD_ITEM)) {
            let (name, address, length) = (name(fields), number(&fields[9..12]), number(&fields[13..]));
            let (kind, address, length) = match fields[NAME] {
                LABEL => {
                    self.labels.push(Label { name, item: number(&fields[14..]) as usize, address });
                    continue;
                }
                SECTION | PRIVATE_CODE => (ItemKind::Section, address, length),
                COMMON => (ItemKind::Common, address, length),
                kind @ (REFERENCE | WEAK_REFERENCE) => {
                    (ItemKind::Reference { is_weak: kind == WEAK_REFERENCE }, 0, 0)
                }
                kind => {
                    return Err(format!("has an item of type {kind:02X}, which this loader does not take"));
                }
            };
            self.items.insert(identifier, self.module.items.len());
            self.module.items.push(Item { name, kind, address, length });
            identifier += 1;
        }
        Ok(())
    }

    fn text(&mut self, card: &[u8]) -> Checked {
        let (item, address) = (self.item(number(&card[IDENTIFIER..DATA]))?, number(&card[ADDRESS..][..3]));
        self.module.text.push(Text { item, address, bytes: data(card)?.to_vec() });
        Ok(())
    }

    fn relocations(&mut self, card: &[u8]) -> Checked {
        let (mut words, mut shared) = (data(card)?.chunks_exact(4), None);
        while let Some(first) = words.next() {
            let ((target, item), word) = match shared {
                Some(items) => (items, first),
                None => {
                    let items = (self.item(number(&first[..2]))?, self.item(number(&first[2..]))?);
                    (items, words.next().ok_or("ends in the middle of an item")?)
                }
            };
            let flags = word[0];
            if flags >= 2 * BRANCH {
                return Err(format!("has the item {}, which is not for an A or V constant", hex(word)));
            }
            self.module.relocations.push(Relocation {
                target,
                item,
                address: number(&word[1..]),
                length: u32::from(flags >> 2 & 3) + 1,
                is_negative: flags & SUBTRACT != 0,
                is_branch: flags & BRANCH != 0,
            });
            shared = (flags & SAME_AS_NEXT != 0).then_some((target, item));
        }
        Ok(())
    }

    fn end(mut self, card: &[u8]) -> Checked<Module> {
        for label in std::mem::take(&mut self.labels) {
            let item = self.item(label.item as u32)?;
            self.module.labels.push(Label { item, ..label });
        }
        let is_given =
            |field: &[u8]| ![0, ebcdic::BLANK].iter().any(|&fill| field.iter().all(|&byte| byte == fill));
        if is_given(&card[IDENTIFIER..DATA]) {
            let (item, address) =
                (self.item(number(&card[IDENTIFIER..DATA]))?, number(&card[ADDRESS..][..3]));
            self.module.entry = Some(Entry::Address { item, address });
        } else if is_given(&card[DATA..][..NAME]) {
            self.module.entry = Some(Entry::Name(name(&card[DATA..])));
        }
        let is_open = |item: &&mut Item| item.kind == ItemKind::Section && item.length == 0;
        if let Some(item) =
            self.module.items.iter_mut().find(is_open).filter(|_| is_given(&card[LATE_LENGTH]))
        {
            item.length = number(&card[LATE_LENGTH]);
        }
        Ok(self.module)
    }
}
