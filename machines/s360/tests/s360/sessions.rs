//! What a session keeps of an assembled program is enough to run and debug it.

use corewalk_core::{Answer, ConsoleInput, Host, HostError, Options, Request, Stream};
use corewalk_s360::TARGET;

use crate::{Run, launch};

/// A host that only keeps and recalls.
#[derive(Default)]
struct Keeper(Option<Vec<u8>>);

impl Host for Keeper {
    fn recall(&mut self) -> Option<Vec<u8>> {
        self.0.clone()
    }

    fn keep(&mut self, encode: &dyn Fn() -> Vec<u8>) {
        self.0 = Some(encode());
    }

    fn write(&mut self, _: Stream, _: &[u8]) {}

    fn read_console(&mut self) -> ConsoleInput {
        ConsoleInput::End
    }

    fn poll_console(&mut self) -> ConsoleInput {
        ConsoleInput::End
    }

    fn ask(&mut self, _: Request<'_>) -> Result<Answer, HostError> {
        Ok(Answer::Done)
    }

    fn is_interrupted(&mut self) -> bool {
        false
    }
}

#[test]
fn a_recalled_program_is_not_assembled_again() {
    let mut keeper = Keeper::default();
    let source =
        " USING *,15; USING D,2; LA 2,ROW; AP ROW,WAGE;ROW DC X'0000',P'295';D DSECT; DS H;WAGE DS PL2";
    let [made, recalled] = [source, " NO SUCH THING"].map(|text| {
        let loaded = (TARGET.load)(&launch(text, Options::default()), &mut keeper).unwrap();
        let mut run = Run { machine: loaded.machine, host: Default::default() };
        (run.finish(), run.print("WAGE"), run.machine.locals(0), run.host.output)
    });
    assert_eq!(recalled, made);
    assert_eq!(recalled.1, "295");
}
