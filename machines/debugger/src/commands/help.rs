//! `help`, from the table of commands.

use corewalk_core::Refusal;
use corewalk_parsers::command::{self, COMMANDS};

use super::Outcome;
use crate::Reply;

pub fn help(word: Option<&str>) -> Outcome {
    let Some(word) = word else { return Ok(Reply::plain(overview())) };
    let spec = command::find(word).map_err(Refusal)?;
    let aliases =
        if spec.aliases.is_empty() { String::new() } else { format!(" Also: {}.", spec.aliases.join(", ")) };
    Ok(Reply::plain(format!("{}\n  {}.{aliases}", spec.usage(), spec.summary)))
}

fn overview() -> String {
    let width = COMMANDS.iter().map(|spec| spec.usage().len()).max().unwrap_or(0);
    let topics = COMMANDS.chunk_by(|a, b| a.topic == b.topic).map(|specs| {
        let rows = specs.iter().map(|spec| format!("\n  {:width$}  {}", spec.usage(), spec.summary));
        specs[0].topic.title().to_owned() + &rows.collect::<String>()
    });
    topics.collect::<Vec<_>>().join("\n\n")
}
