//! A program's forms or code, for `build`.
//!
//! How a form is read depends on those before it, so they are run, with no console and no files. One that
//! faults or takes long is given up.

use corewalk_core::compiled::{self, CodeMap};
use corewalk_core::{Fault, Launch, LoadError, NoHost, Stage, Tick};
use corewalk_pdp10::Service;
use corewalk_pdp10::word::right;

use super::El1;
use crate::compiler::{Detail, TOP_LEVEL};
use crate::memory::{Core, Object};
use crate::runtime::Settings;
use crate::runtime::layout::*;
use crate::text::print;

const TICKS_PER_FORM: Tick = 1_000_000;
const LONGEST_FORM: usize = 1 << 20;

pub fn listing(launch: &Launch, stage: Stage) -> Result<String, LoadError> {
    let mut machine = El1::new(launch, Settings::default(), &mut NoHost)?;
    let mut text = String::new();
    while let Some(code) = machine.compile_next_form().map_err(|fault| LoadError::Faults(vec![*fault.0]))? {
        text += &match stage {
            Stage::Il => machine.form_just_compiled(),
            _ => compiled::listing(&code, &machine, ";"),
        };
        text.push('\n');
    }
    Ok(text)
}

impl El1 {
    /// Runs until a top-level form has been compiled, and gives its routines. The error is a fault in reading it.
    fn compile_next_form(&mut self) -> Result<Option<CodeMap<Detail>>, Fault> {
        let (mut until, mut has_given_up) = (self.processor().tick() + TICKS_PER_FORM, false);
        loop {
            let known = self.monitor().code.clone();
            let (_, service) = self.advance(until, &mut NoHost);
            let news = std::mem::take(&mut self.pdp10.parts_mut().1.news);
            match (service, news.fault) {
                (Service::Exit(_) | Service::Fault(_), _) => return Ok(None),
                // Nothing of the program's has run since, so the fault is in the text.
                (_, Some(fault)) if has_given_up => return Err(fault),
                (_, fault) if fault.is_some() || self.processor().tick() >= until => {
                    let (processor, monitor) = self.pdp10.parts_mut();
                    monitor.abandon_form(processor);
                    until = processor.tick() + TICKS_PER_FORM;
                    has_given_up = true;
                }
                _ => {}
            }
            let code = &self.monitor().code;
            let added: Vec<_> = code
                .routines()
                .filter(|it| news.has_code_changed && known.routine_at(it.address).is_none())
                .collect();
            if added.iter().any(|routine| routine.name == TOP_LEVEL) {
                let mut new = CodeMap::new(code.sources().to_vec(), Vec::new());
                added.into_iter().for_each(|routine| new.add((**routine).clone()));
                return Ok(Some(new));
            }
        }
    }

    fn form_just_compiled(&self) -> String {
        let core = self.processor();
        let cell = right(core.word(right(core.word(A)) + C_FORM));
        print::text(core, Object { mode: FORM, address: cell + D_CAR }, LONGEST_FORM)
    }
}
