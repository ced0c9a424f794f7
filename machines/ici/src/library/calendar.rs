//! Core functions of time. The local time is UTC, so that a session replays anywhere.

use corewalk_core::{Host, Request};

use super::Arguments;
use super::world::failed;
use crate::error::{Error, Result, fail};
use crate::heap::{Heap, NO_SUPER};
use crate::value::{Address, Kind, Value};
use crate::vm::Vm;

pub(super) const MICROSECONDS: f64 = 1e6;
/// ICI counts from the start of this year, which was a Saturday.
const FIRST_YEAR: i64 = 2000;
const FIRST_WEEKDAY: i64 = 6;
const SECONDS_FROM_1970: f64 = 946_684_800.0;
const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const DAYS_IN_YEAR: f64 = 365.2425;
/// Keeps a year within an int.
const FARTHEST_TIME: f64 = 1e16;

fn clock(host: &mut dyn Host) -> Result<f64> {
    Ok(host.ask_number(Request::Clock).map_err(failed("read", "the clock"))? as f64 / MICROSECONDS)
}

pub fn now(_: &mut Vm, _: Arguments<'_>, host: &mut dyn Host) -> Result<Value> {
    Ok(Value::float(clock(host)?.floor() - SECONDS_FROM_1970))
}

/// The time since the first call, or since the call that set an origin.
pub fn cputime(vm: &mut Vm, arguments: Arguments<'_>, host: &mut dyn Host) -> Result<Value> {
    let now = clock(host)?;
    let origin = vm.state.world.cpu_origin.get_or_insert(now);
    let elapsed = now - *origin;
    if let Ok(reading) = arguments.number(0) {
        *origin = now - reading;
    }
    Ok(Value::float(elapsed))
}

/// The days from the epoch to the first of a month, which counts from 0 and may overflow.
fn days_to(year: i64, month: i64) -> i64 {
    // Years that start in March have their leap day last, and months that follow a pattern.
    let from_march = |months: i64| {
        let (year, month) = ((months - 2).div_euclid(12), (months - 2).rem_euclid(12));
        365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * month + 2) / 5
    };
    from_march(12 * year + month) - from_march(12 * FIRST_YEAR)
}

fn fields(heap: &mut Heap, time: i64) -> Result<Value> {
    let (days, second) = (time.div_euclid(DAY), time.rem_euclid(DAY));
    let guess = FIRST_YEAR + (days as f64 / DAYS_IN_YEAR).floor() as i64;
    let year = (guess - 1..=guess + 1).rfind(|&year| days_to(year, 0) <= days).unwrap_or(guess);
    let month = (0..12).rfind(|&month| days_to(year, month) <= days).unwrap_or(0);
    let ints = [
        ("minute", second % HOUR / MINUTE),
        ("hour", second / HOUR),
        ("day", days - days_to(year, month) + 1),
        ("month", month),
        ("year", year),
        ("wday", (days + FIRST_WEEKDAY).rem_euclid(7)),
        ("yday", days - days_to(year, 0)),
        ("isdst", 0),
    ];
    let mut pairs = vec![[heap.string("second")?, Value::float((second % MINUTE) as f64)]];
    for (name, int) in ints {
        pairs.push([heap.string(name)?, Value::int(int as i32)]);
    }
    heap.new_record(&pairs, NO_SUPER).map(Value::structure)
}

fn time_of(heap: &Heap, fields: Address) -> Result<Value> {
    let field = |name: &str| {
        let value = heap.find_string(name).and_then(|key| heap.look_up(fields, key)).unwrap_or(Value::NULL);
        let fault = || {
            Error::new(format!(
                "read {} from a struct keyed by \"{name}\", but expected a number",
                heap.describe(value)
            ))
        };
        value.as_number().map(|number| i64::from(number as i32)).ok_or_else(fault)
    };
    let second = field("second")? + MINUTE * field("minute")? + HOUR * field("hour")?;
    let days = field("day")? - 1 + days_to(field("year")?, field("month")?);
    Ok(Value::float((days * DAY + second) as f64))
}

pub fn calendar(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let [value] = arguments.exactly()?;
    match value.as_float() {
        Some(time) if time.abs() < FARTHEST_TIME => fields(heap, time as i64),
        Some(_) => fail!("unsuitable calendar time"),
        None => time_of(heap, arguments.of_kind(0, Kind::Struct)?.payload()),
    }
}
