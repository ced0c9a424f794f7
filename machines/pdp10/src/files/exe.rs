//! `.EXE` files: a directory, and then pages of 512 words.

use std::collections::BTreeMap;

use super::{Contents, Layout, Reading};
use crate::Image;
use crate::processor::{HIGH_ORIGIN, WORDS};
use crate::word::{Address, Word, halves, left, right};

const PAGE_WORDS: usize = 512;
const FIRST_HIGH_PAGE: usize = HIGH_ORIGIN as usize / PAGE_WORDS;
/// TOPS-20 keeps its TOPS-10 compatibility package from here on, and saves it with the program.
const COMPATIBILITY_PAGE: usize = 0o700;

const ENTRY_VECTOR: Address = 0o1775;
const DIRECTORY: Address = 0o1776;
const END: Address = 0o1777;
/// The length of an entry vector that says to start as TOPS-10 would.
const TOPS_10_VECTOR: Word = 0o254000;
/// The flag of the pages of the high segment.
const HIGH_SEGMENT: Word = 1 << 35;
/// Below the flags or the count in a word of the directory.
const PAGE_BITS: u32 = 27;

pub fn read(words: &[Word]) -> Reading {
    (left(*words.first()?) == DIRECTORY).then(|| read_sections(words))
}

fn read_sections(file: &[Word]) -> Result<Contents, String> {
    let (mut pages, mut start, mut rest) = (BTreeMap::new(), None, file);
    loop {
        let header = *rest.first().ok_or("it is cut short in its directory")?;
        let section =
            rest.get(1..right(header) as usize).ok_or("a section of its directory has the wrong length")?;
        match (left(header), section) {
            (DIRECTORY, _) => {
                section.as_chunks().0.iter().try_for_each(|&entry| find_pages(entry, file, &mut pages))?
            }
            (ENTRY_VECTOR, &[length, address, ..]) if length != TOPS_10_VECTOR && length != 0 => {
                start = Some(right(address))
            }
            (END, _) => break,
            _ => {}
        }
        rest = &rest[section.len() + 1..];
    }
    if !pages.contains_key(&(COMPATIBILITY_PAGE - 1))
        && pages.contains_key(&COMPATIBILITY_PAGE)
        && start.is_none()
    {
        pages.split_off(&COMPATIBILITY_PAGE);
    }
    let is_high_marked = pages.values().any(|&(_, is_high)| is_high);
    let has_high_segment = is_high_marked || !pages.contains_key(&(FIRST_HIGH_PAGE - 1));
    let last_high_page =
        pages.keys().next_back().filter(|&&page| page >= FIRST_HIGH_PAGE && has_high_segment);
    let high_end = last_high_page.map_or(0, |page| ((page + 1) * PAGE_WORDS) as Address);
    let mut words = Vec::new();
    for (page, (data, _)) in pages {
        let padded = data.iter().copied().chain(std::iter::repeat(0)).take(PAGE_WORDS);
        words.extend(((page * PAGE_WORDS) as Address..).zip(padded));
    }
    Ok(Contents { layout: Layout::Exe, words, start, high_end })
}

/// Notes the words of each page that an entry of the directory covers, and whether it is in the high segment.
fn find_pages<'a>(
    [from, to]: [Word; 2],
    file: &'a [Word],
    pages: &mut BTreeMap<usize, (&'a [Word], bool)>,
) -> Result<(), String> {
    let [file_page, first] = [from, to].map(|word| (word & ((1 << PAGE_BITS) - 1)) as usize);
    for offset in 0..=(to >> PAGE_BITS) as usize {
        let page = first + offset;
        if page >= WORDS / PAGE_WORDS {
            return Err(format!("page {page:o} is outside the 256K words that a KA10 can address"));
        }
        // A file may stop short of the zeros at the end of its last page.
        let data =
            if file_page == 0 { Some(&[][..]) } else { file.chunks(PAGE_WORDS).nth(file_page + offset) };
        let data = data.ok_or_else(|| format!("it is cut short before the words for page {page:o}"))?;
        pages.insert(page, (data, from & HIGH_SEGMENT != 0));
    }
    Ok(())
}

pub fn write(core: &[Word], image: &Image) -> Vec<Word> {
    let low_limit = if image.high_end == 0 { WORDS } else { HIGH_ORIGIN as usize };
    let low_end = core[..low_limit].iter().rposition(|&word| word != 0).unwrap_or(0) + 1;
    let high_pages = FIRST_HIGH_PAGE..(image.high_end as usize).div_ceil(PAGE_WORDS);
    let (mut directory, mut data) = (Vec::new(), Vec::new());
    for (pages, flags) in [(0..low_end.div_ceil(PAGE_WORDS), 0), (high_pages, HIGH_SEGMENT)] {
        if !pages.is_empty() {
            let file_page = (1 + data.len() / PAGE_WORDS) as Word;
            directory
                .extend([flags | file_page, (pages.len() as Word - 1) << PAGE_BITS | pages.start as Word]);
            data.extend(&core[pages.start * PAGE_WORDS..pages.end * PAGE_WORDS]);
        }
    }
    let mut file = vec![halves(DIRECTORY, 1 + directory.len() as Address)];
    file.extend(directory);
    file.extend([halves(ENTRY_VECTOR, 3), 1, image.start.unwrap_or(0).into(), halves(END, 1)]);
    file.resize(PAGE_WORDS, 0);
    file.extend::<Vec<Word>>(data);
    file
}
