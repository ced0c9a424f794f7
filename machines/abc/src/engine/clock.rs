//! The date and time, for `now`.

use dashu::rational::RBig;

use crate::number::Exact;
use crate::problem::Outcome;
use crate::value::Value;

const MILLISECONDS_PER_MINUTE: u64 = 60_000;
const MINUTES_PER_DAY: u64 = 24 * 60;
const DAYS_PER_400_YEARS: u64 = 146_097;

/// Year, month, day, hour, minute and seconds in UTC, from microseconds since 1970.
pub fn moment(microseconds: u64) -> Outcome {
    let milliseconds = microseconds / 1000;
    let minutes = milliseconds / MILLISECONDS_PER_MINUTE;
    let [year, month, day] = date(minutes / MINUTES_PER_DAY);
    let whole = [year, month, day, minutes / 60 % 24, minutes % 60].map(|part| Value::from(part as usize));
    let seconds = RBig::from_parts((milliseconds % MILLISECONDS_PER_MINUTE).into(), 1000_u16.into());
    Value::compound(whole.into_iter().chain([Exact::new(seconds, 0).into()]).collect())
}

fn date(days_since_1970: u64) -> [u64; 3] {
    let mut year = 1970 + 400 * (days_since_1970 / DAYS_PER_400_YEARS);
    let (mut month, mut day) = (1, days_since_1970 % DAYS_PER_400_YEARS);
    while day >= days_in(year, month) {
        day -= days_in(year, month);
        (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
    }
    [year, month, day + 1]
}

fn days_in(year: u64, month: u64) -> u64 {
    match month {
        2 => {
            28 + u64::from(year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400)))
        }
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_leap_day_ends_on_time() {
        let shown = |microseconds| super::moment(microseconds).unwrap().brief();
        assert_eq!(shown(951_868_799_250_000), "(2000, 2, 29, 23, 59, 59.25)");
        assert_eq!(shown(951_868_800_000_000), "(2000, 3, 1, 0, 0, 0)");
    }
}
