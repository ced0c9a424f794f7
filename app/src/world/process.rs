//! A machine's requests for child processes.

use std::ffi::OsStr;
use std::io::{Error, ErrorKind, Read, Result, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use corewalk_core::Answer;

use super::Interrupt;
use super::interrupt::CHECK_EVERY;

/// A child that writes more than this to a stream finds it closed.
const MAX_CAPTURED_BYTES: u64 = 256 << 20;

pub fn shell(command: &[u8], folder: Option<&Path>, input: &[u8], interrupt: &Interrupt) -> Result<Answer> {
    let mut shell = shell_command(String::from_utf8_lossy(command).as_ref());
    shell.current_dir(folder.unwrap_or(Path::new(".")));
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdin, input) = (child.stdin.take(), input.to_vec());
    // A child need not read its input, so a failure to deliver it is none.
    thread::Builder::new().spawn(move || stdin.map(|mut stdin| stdin.write_all(&input)))?;
    let (output, errors) = (capture(child.stdout.take())?, capture(child.stderr.take())?);

    let mut pause = Duration::from_micros(100);
    let status = loop {
        if let Some(status) = child.try_wait()?.filter(|_| output.is_finished() && errors.is_finished()) {
            break status;
        }
        if interrupt.is_set() {
            child.kill().and_then(|()| child.wait())?;
            return Err(Error::new(ErrorKind::Interrupted, "the command was interrupted"));
        }
        thread::sleep(pause);
        pause = CHECK_EVERY.min(pause * 2);
    };
    let [output, errors] = [output, errors].map(|reader| reader.join().unwrap_or_default());
    Ok(Answer::Process { status: status_number(status), output, errors })
}

/// Opens the text in `$VISUAL` or `$EDITOR`, and gives it back as it was saved.
pub fn edit_text(file_name: &str, text: &str) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(Path::new(file_name).file_name().unwrap_or(OsStr::new("text")));
    std::fs::write(&path, text)?;
    edit_file(&path, None)?;
    std::fs::read(path)
}

pub fn edit_file(path: &Path, line: Option<u32>) -> Result<()> {
    /// These take `+LINE`, which others would take for a file.
    const KNOW_LINES: [&str; 8] = ["vi", "vim", "nvim", "nano", "emacs", "micro", "kak", "hx"];
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|it| !it.is_empty());
    let editor = chosen.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    let program = editor.split(' ').next().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
    let line =
        line.filter(|_| KNOW_LINES.contains(&program)).map(|line| format!("+{line}")).unwrap_or_default();
    // The editor's name may hold arguments, so a shell reads it. The path stays out of the shell's way.
    let file = if cfg!(windows) { "\"%COREWALK_FILE%\"" } else { "\"$COREWALK_FILE\"" };
    match shell_command(format!("{editor} {line} {file}"))
        .env("COREWALK_FILE", std::path::absolute(path)?)
        .status()?
    {
        status if status.success() => Ok(()),
        status => {
            Err(Error::other(format!("the editor `{editor}` ended with status {}", status_number(status))))
        }
    }
}

fn shell_command(line: impl AsRef<OsStr>) -> Command {
    let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut command = Command::new(shell);
    command.arg(flag).arg(line);
    command
}

fn capture(stream: Option<impl Read + Send + 'static>) -> Result<JoinHandle<Vec<u8>>> {
    thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        // Whatever was read before an error is still the child's output.
        let _ = stream.map(|stream| stream.take(MAX_CAPTURED_BYTES).read_to_end(&mut bytes));
        bytes
    })
}

/// As a shell reports it: 128 more than the number of a fatal signal.
fn status_number(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}
