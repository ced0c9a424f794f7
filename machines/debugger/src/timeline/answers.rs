//! The log of the host's answers, which makes a tick that runs again see what it saw the first time.

use corewalk_core::{Answer, ConsoleInput, HostError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Logged {
    /// `typed` is set if the input came from a debugger command rather than from the world.
    Console {
        input: ConsoleInput,
        typed: bool,
    },
    Answer(Result<Answer, HostError>),
    /// What an assembler or compiler made.
    Kept(Vec<u8>),
}

/// A program that polls gets one answer millions of times, so equal neighbours share an entry.
struct Entry {
    logged: Logged,
    /// The number of answers up to and including these.
    end: u64,
}

#[derive(Default)]
pub struct Answers {
    entries: Vec<Entry>,
    bytes: usize,
}

impl Answers {
    pub fn count(&self) -> u64 {
        self.entries.last().map_or(0, |last| last.end)
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn get(&self, number: u64) -> Option<&Logged> {
        (number < self.count()).then(|| &self.entries[self.index_of(number)].logged)
    }

    /// The answers from `number` on, each with how often it is repeated.
    pub fn from(&self, number: u64) -> impl Iterator<Item = (&Logged, u64)> {
        self.entries[self.index_of(number)..].iter().scan(number, |start, entry| {
            Some((&entry.logged, entry.end - std::mem::replace(start, entry.end)))
        })
    }

    pub fn push(&mut self, logged: Logged, repeats: u64) {
        let end = self.count().saturating_add(repeats);
        match self.entries.last_mut() {
            Some(last) if last.logged == logged => last.end = end,
            _ => {
                self.bytes += logged.bytes();
                self.entries.push(Entry { logged, end });
            }
        }
    }

    pub fn truncate(&mut self, count: u64) {
        let kept = count.checked_sub(1).map_or(0, |last| self.entries.len().min(self.index_of(last) + 1));
        self.bytes -= self.entries.drain(kept..).map(|entry| entry.logged.bytes()).sum::<usize>();
        if let Some(last) = self.entries.last_mut() {
            last.end = last.end.min(count);
        }
    }

    fn index_of(&self, number: u64) -> usize {
        self.entries.partition_point(|entry| entry.end <= number)
    }
}

impl Logged {
    fn bytes(&self) -> usize {
        let held = match self {
            Self::Console { input: ConsoleInput::Line(bytes), .. }
            | Self::Answer(Ok(Answer::Bytes(bytes)))
            | Self::Kept(bytes) => bytes.len(),
            Self::Answer(Ok(Answer::Names(names))) => {
                names.iter().map(|name| size_of::<String>() + name.len()).sum()
            }
            Self::Answer(Ok(Answer::Process { output, errors, .. })) => output.len() + errors.len(),
            Self::Answer(Err(error)) => error.message.len(),
            Self::Console { .. } | Self::Answer(Ok(_)) => 0,
        };
        size_of::<Entry>() + held
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_share_an_entry_and_can_be_cut_anywhere() {
        let number = |number| Logged::Answer(Ok(Answer::Number(number)));
        let mut answers = Answers::default();
        [7, 7, 7, 8].into_iter().for_each(|it| answers.push(number(it), 1));
        assert_eq!(answers.bytes(), 2 * size_of::<Entry>());
        assert_eq!(answers.from(1).collect::<Vec<_>>(), [(&number(7), 2), (&number(8), 1)]);
        answers.truncate(2);
        assert_eq!([1, 2].map(|it| answers.get(it).cloned()), [Some(number(7)), None]);
        answers.truncate(0);
        assert_eq!((answers.count(), answers.bytes()), (0, 0));
    }
}
