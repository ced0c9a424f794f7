//! Data to text.

use corewalk_core::{Host, Stream};
use corewalk_pdp10::processor::Processor;
use corewalk_pdp10::word::{Address, Word};

use super::{Hitch, Monitor, make};
use crate::memory::{Modes, Object};
use crate::runtime::layout::*;
use crate::text::print::{self, Piece};

impl Monitor {
    /// Writes the object, unless some part has a UPF. Then it gives the pieces, for the library to write.
    pub(super) fn print(
        &mut self,
        object: Object,
        port: Word,
        processor: &mut Processor,
        host: &mut dyn Host,
    ) -> Result<Word, Hitch> {
        let pieces = print::pieces(processor, object);
        match pieces
            .ok_or_else(|| Hitch::fault(F_STAK, "the value is circular, or too long to print"))?
            .as_slice()
        {
            [] => {}
            [Piece::Text(text)] => self.write(port, text, processor, host)?,
            pieces => {
                return make(processor, |draft| {
                    let objects = pieces.iter().map(|piece| match piece {
                        Piece::Text(text) => draft.string(text).map(Object::word),
                        Piece::Custom(object) => Ok(object.word()),
                    });
                    let objects: Vec<Word> = objects.collect::<Result<_, _>>()?;
                    Ok(draft.sequence(REFS, &objects)?.word())
                });
            }
        }
        Ok(self.nothing(processor))
    }

    pub(super) fn skip_package(&self, name: Word, processor: &Processor, host: &mut dyn Host) -> Word {
        let name = processor.part_name(name).escape_default().to_string();
        let warning = format!("warning: LOADB cannot load compiled packages, so {name} is passed over\n");
        host.write(Stream::Error, warning.as_bytes());
        self.nothing(processor)
    }
}

/// BASIC\STR
pub fn text_of(object: Object, processor: &mut Processor) -> Result<Word, Hitch> {
    let text = print::text(processor, object, MAXLEN as usize);
    make(processor, |draft| Ok(draft.string(&text)?.word()))
}

pub fn mode_name(mode: Address, processor: &mut Processor) -> Result<Word, Hitch> {
    let name =
        print::constructor(processor, mode).ok_or_else(|| Hitch::fault(F_MODE, "the mode is too complex"))?;
    make(processor, |draft| Ok(draft.intern(&name)?.word()))
}
