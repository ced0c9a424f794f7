//! What a session keeps is enough to run a program again with no help from the compiler.

use std::collections::VecDeque;

use corewalk_core::testing::{MemoryHost, run_until};
use corewalk_core::{Answer, ConsoleInput, Ending, Host, HostError, Request, Stream};
use corewalk_lisp2::TARGET;

use crate::{MAX_TICKS, launch};

#[derive(Default)]
struct Recorder {
    host: MemoryHost,
    recalled: VecDeque<Vec<u8>>,
    kept: VecDeque<Vec<u8>>,
}

impl Host for Recorder {
    fn write(&mut self, stream: Stream, bytes: &[u8]) {
        self.host.write(stream, bytes);
    }

    fn read_console(&mut self) -> ConsoleInput {
        self.host.read_console()
    }

    fn poll_console(&mut self) -> ConsoleInput {
        self.host.poll_console()
    }

    fn ask(&mut self, request: Request<'_>) -> Result<Answer, HostError> {
        self.host.ask(request)
    }

    fn is_interrupted(&mut self) -> bool {
        false
    }

    fn recall(&mut self) -> Option<Vec<u8>> {
        self.recalled.pop_front()
    }

    fn keep(&mut self, encode: &dyn Fn() -> Vec<u8>) {
        self.kept.push_back(encode());
    }
}

#[test]
fn a_replay_does_not_need_the_source() {
    let play = |source: &str, recalled| {
        let mut host = Recorder { recalled, ..Recorder::default() };
        let mut machine = (TARGET.load)(&launch(source), &mut host).unwrap().machine;
        assert_eq!(run_until(&mut *machine, MAX_TICKS, &mut host), Some(Ending::Exit(0)));
        (host.host.output_text(), machine.tick(), host.kept)
    };
    let (output, ticks, kept) = play(include_str!("../../demos/derive.l2"), VecDeque::new());
    assert!(output.starts_with("d/dX (+ (* 3 X) 7) = 3\n"), "{output}");
    assert_eq!(play("this is no program", kept), (output, ticks, VecDeque::new()));
}
