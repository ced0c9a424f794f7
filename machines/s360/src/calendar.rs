//! The host's clock as a date and a time of day, in UTC.

const MICROSECONDS_A_DAY: u64 = 86_400_000_000;

pub struct Moment {
    pub year: u32,
    /// This and the days count from 1.
    pub month: u32,
    pub day: u32,
    pub day_of_year: u32,
    /// Since midnight.
    pub microseconds: u64,
}

impl Moment {
    /// From microseconds since 1970.
    pub fn new(clock: u64) -> Self {
        let leap_day =
            |year: u32| u32::from(year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 }));
        let (mut year, mut days) = (1970, (clock / MICROSECONDS_A_DAY) as u32);
        while days >= 365 + leap_day(year) {
            (year, days) = (year + 1, days - 365 - leap_day(year));
        }
        let (mut month, mut day) = (1, days + 1);
        for length in [31, 28 + leap_day(year), 31, 30, 31, 30, 31, 31, 30, 31, 30] {
            if day <= length {
                break;
            }
            (month, day) = (month + 1, day - length);
        }
        Self { year, month, day, day_of_year: days + 1, microseconds: clock % MICROSECONDS_A_DAY }
    }

    /// Hours, minutes, seconds and hundredths.
    pub fn time(&self) -> [u32; 4] {
        let hundredths = (self.microseconds / 10_000) as u32;
        [hundredths / 360_000, hundredths / 6000 % 60, hundredths / 100 % 60, hundredths % 100]
    }
}
