//! The task behind `include`.

use corewalk_core::Host;
use corewalk_parsers::ici::Goal;

use super::Purpose;
use crate::code::Task;
use crate::error::Result;
use crate::value::{Address, Kind, Value};
use crate::vm::Vm;

impl Vm {
    pub fn push_include(&mut self, base: usize, name: Value, scope: Address) -> Result<()> {
        self.push_nested(Task::Include, base, scope, &[Value::int(0), name])
    }

    /// Opens a file, parses it and closes it, with whatever `fopen` and `close` the caller sees.
    pub(in crate::vm) fn resume_include(&mut self, host: &mut dyn Host) -> Result<()> {
        let (stage, held, scope) =
            (self.task_registers()[0].payload(), self.task_registers()[1], self.top().scope);
        self.task_registers()[0] = Value::count(stage as usize + 1);
        match stage {
            0 => self.needed("fopen").and_then(|open| self.call_from_task(open, &[held], host)),
            1 => {
                let file = self.task_result();
                self.task_registers()[1] = file;
                let source =
                    self.source_file(file, host).inspect_err(|_| self.task_registers()[0] = Value::int(1))?;
                self.push_parse(
                    self.task_call_base(),
                    source,
                    scope,
                    Goal::Statement,
                    Purpose::Nested { result: None },
                )
            }
            2 if held.is(Kind::File) => {
                self.needed("close").and_then(|close| self.call_from_task(close, &[held], host))
            }
            _ => {
                self.return_with(Value::structure(scope));
                Ok(())
            }
        }
    }
}
