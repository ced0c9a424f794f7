//! The permanent locations, and the scratchpad copies of them on which expressions work.

use crate::value::Value;

#[derive(Clone, Default)]
struct Location {
    value: Value,
    /// The innermost scratchpad for which its earlier value has been kept.
    kept_for: u32,
}

/// A scratchpad is not a copy but a log of what to undo, so it costs nothing until something changes.
#[derive(Clone, Default)]
pub struct Permanent {
    locations: Vec<Location>,
    scratchpads: u32,
    undo: Vec<(u32, Location)>,
}

impl Permanent {
    #[inline]
    pub fn get(&self, number: u32) -> &Value {
        self.locations.get(number as usize).map_or(&Value::Unset, |location| &location.value)
    }

    #[inline]
    pub fn get_mut(&mut self, number: u32) -> &mut Value {
        if self.locations.len() <= number as usize {
            self.locations.resize(number as usize + 1, Location::default());
        }
        let location = &mut self.locations[number as usize];
        if location.kept_for != self.scratchpads {
            self.undo.push((number, location.clone()));
            location.kept_for = self.scratchpads;
        }
        &mut location.value
    }

    #[inline]
    pub fn open_scratchpad(&mut self) {
        self.scratchpads += 1;
    }

    /// Gives whether there was anything to undo.
    #[inline]
    pub fn drop_scratchpad(&mut self) -> bool {
        self.scratchpads -= 1;
        !self.undo.is_empty() && self.undo_changes()
    }

    fn undo_changes(&mut self) -> bool {
        let before = self.undo.len();
        while let Some((number, earlier)) =
            self.undo.pop_if(|(number, _)| self.locations[*number as usize].kept_for > self.scratchpads)
        {
            self.locations[number as usize] = earlier;
        }
        self.undo.len() < before
    }

    /// What the locations hold outside all scratchpads.
    pub fn committed(&self) -> Self {
        let mut copy = Self { scratchpads: 0, ..self.clone() };
        copy.undo_changes();
        copy
    }

    /// Every value that is held, those kept for undoing included.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.locations
            .iter()
            .chain(self.undo.iter().map(|(_, earlier)| earlier))
            .map(|location| &location.value)
    }
}
