//! A hardware machine's memory and instructions, as an editor asks for them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use corewalk_core::{Hardware, Refusal};
use corewalk_debugger::views::{address_before, instructions_from};
use serde_json::{Value, json};

use super::{Adapter, Outcome, number, text};

const MAX_BYTES: usize = 1 << 20;
const MAX_INSTRUCTIONS: usize = 10_000;

impl Adapter {
    fn place(&self, arguments: &Value) -> Result<(&dyn Hardware, u64, i64), Refusal> {
        let address = self.debugger.address(text(arguments, "memoryReference"))?;
        let hardware = self
            .debugger
            .machine()
            .hardware()
            .ok_or_else(|| Refusal::new("this program has no flat memory"))?;
        Ok((hardware, address, arguments["offset"].as_i64().unwrap_or(0)))
    }

    /// The protocol knows only bytes, so a word of 36 bits is five of them, the most significant first.
    pub(super) fn read_memory(&self, arguments: &Value) -> Outcome {
        let (hardware, address, offset) = self.place(arguments)?;
        let unit_bytes = hardware.geometry().unit_bits.div_ceil(8) as usize;
        let start = address.saturating_add_signed(offset / unit_bytes as i64);
        let units = (start..).map_while(|at| hardware.read(at));
        let bytes = units.flat_map(|unit| unit.to_be_bytes().into_iter().skip(8 - unit_bytes));
        let count = number(arguments, "count").min(MAX_BYTES);
        let bytes: Vec<u8> = bytes.take(count).collect();
        Ok(
            json!({ "address": format!("{start:#x}"), "data": STANDARD.encode(&bytes), "unreadableBytes": count - bytes.len() }),
        )
    }

    /// The editor counts on getting as many as it asked for, so those outside memory are marked invalid.
    pub(super) fn disassemble(&self, arguments: &Value) -> Outcome {
        let (hardware, address, offset) = self.place(arguments)?;
        let (anchor, skipped) =
            (address.saturating_add_signed(offset), arguments["instructionOffset"].as_i64().unwrap_or(0));
        let (distance, count) =
            ((skipped.unsigned_abs() as usize).min(MAX_INSTRUCTIONS), number(arguments, "instructionCount"));
        let (before, after) = if skipped < 0 { (distance, 0) } else { (0, distance) };
        let start = address_before(hardware, anchor, before);
        let missing = before
            .saturating_sub(instructions_from(hardware, start).take_while(|it| it.address < anchor).count());
        let real = instructions_from(hardware, start).skip(after).map(|instruction| {
            let address = instruction.address;
            let mut shown = json!({ "address": format!("{address:#x}"), "instructionBytes": instruction.digits, "instruction": instruction.text });
            if let Some((line, source)) = hardware.debug_info().line_at(address).and_then(|at| Some((at.line, self.source_of(at)?))) {
                (shown["line"], shown["location"]) = (line.into(), source);
            }
            shown
        });
        let invalid =
            std::iter::repeat(json!({ "address": "-1", "instruction": "", "presentationHint": "invalid" }));
        let all = invalid.clone().take(missing).chain(real).chain(invalid);
        Ok(json!({ "instructions": Value::from_iter(all.take(count.min(MAX_INSTRUCTIONS))) }))
    }
}
