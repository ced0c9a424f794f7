//! Commands that evaluate expressions in the program's own language.

use corewalk_core::{Edit, Expression, Refusal, Value};

use super::Outcome;
use crate::text::lines_or;
use crate::{Body, Debugger, DisplayRow, Observer, Reply};

impl Debugger {
    fn evaluate(&mut self, expression: &str) -> Result<Value, Refusal> {
        self.timeline.machine_mut().evaluate(&mut Expression::new(expression), self.frame)
    }

    pub(super) fn print(&mut self, expression: &str) -> Outcome {
        let Value { text, detail } = self.evaluate(expression)?;
        let detail = detail.map(|detail| format!("  ({detail})")).unwrap_or_default();
        Ok(Reply::new(format!("{expression} = {text}{detail}"), Body::Value(text)))
    }

    pub(super) fn set(&mut self, target: &str, value: &str, observer: Observer<'_>) -> Outcome {
        self.edit(Edit::Set { target: target.into(), value: value.into(), frame: self.frame }, observer)?;
        Ok(self.print(target).unwrap_or_else(|_| Reply::plain("")))
    }

    /// An expression that has no value now is kept, since it may have one in another frame or tick.
    pub(super) fn display(&mut self, expression: Option<&str>) -> Outcome {
        let describe = |row: &DisplayRow| format!("{}: {} = {}", row.number, row.expression, row.text);
        let Some(expression) = expression else {
            return Ok(Reply::plain(lines_or(
                self.display_rows().iter().map(describe),
                "Nothing is displayed.",
            )));
        };
        let number = self.displays.last_key_value().map_or(1, |(last, _)| last + 1);
        self.displays.insert(number, Expression::new(expression));
        let added = self.display_rows().pop().ok_or_else(|| Refusal::new("the expression was not kept"))?;
        Ok(Reply::new(describe(&added), Body::Value(added.text)))
    }

    pub(super) fn undisplay(&mut self, numbers: &[u32]) -> Outcome {
        if let Some(missing) = numbers.iter().find(|number| !self.displays.contains_key(number)) {
            return Err(Refusal(format!("there is no display {missing}")));
        }
        self.displays.retain(|number, _| !numbers.is_empty() && !numbers.contains(number));
        Ok(Reply::plain(""))
    }

    pub(crate) fn display_rows(&mut self) -> Vec<DisplayRow> {
        let (machine, frame) = (self.timeline.machine_mut(), self.frame);
        let row = |(&number, expression): (&u32, &mut Expression)| {
            let text =
                machine.evaluate(expression, frame).map_or_else(|why| format!("<{why}>"), |value| value.text);
            DisplayRow { number, expression: expression.text.clone(), text }
        };
        self.displays.iter_mut().map(row).collect()
    }
}
