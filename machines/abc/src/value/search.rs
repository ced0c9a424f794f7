//! Finds a key's place in one node of a tree.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::Value;
use super::order::field_order;

/// The place of the first key that is not less than `key`, or with `past_equal` the first greater.
/// `finger` holds where the last search ended.
pub fn search(keys: &[Value], finger: &Cell<u8>, key: &Value, past_equal: bool) -> usize {
    let stop = if past_equal { Ordering::Greater } else { Ordering::Equal };
    match key {
        Value::Int(wanted) => guess(keys, *wanted, past_equal).unwrap_or_else(|| {
            bisect(keys, |other| match other {
                Value::Int(other) => (other < wanted) | (past_equal & (other == wanted)),
                _ => other.order(key) < stop,
            })
        }),
        Value::Compound(wanted) => {
            let wanted = wanted.fields();
            search_from(finger, keys, |other| match other {
                Value::Compound(other) => field_order(other.fields(), wanted) < stop,
                _ => other.order(key) < stop,
            })
        }
        _ => bisect(keys, |other| other.order(key) < stop),
    }
}

/// Tables are often arrays, whose keys are consecutive and grow at the end.
#[inline(always)]
fn guess(keys: &[Value], wanted: i64, past_equal: bool) -> Option<usize> {
    let (Value::Int(first), Value::Int(last)) = (keys.first()?, keys.last()?) else { return None };
    if wanted > *last {
        return Some(keys.len());
    }
    let place = usize::try_from(wanted.checked_sub(*first)?).ok()?;
    match keys.get(place.checked_sub(1)?..=place)? {
        [Value::Int(before), Value::Int(at)] if !past_equal && *before < wanted && *at == wanted => {
            Some(place)
        }
        _ => None,
    }
}

/// Has no branch for the processor to mispredict. The library's search leaves the comparison a call.
#[inline(always)]
fn bisect(keys: &[Value], goes_before: impl Fn(&Value) -> bool) -> usize {
    let (mut low, mut places) = (0, keys.len() + 1);
    while places > 1 {
        let half = places / 2;
        low = select_unpredictable(goes_before(&keys[low + half - 1]), low + half, low);
        places -= half;
    }
    low
}

/// For keys that are dear to compare. It looks first beside the finger, since programs tend to return
/// to a key or go on to the next.
#[inline(always)]
fn search_from(finger: &Cell<u8>, keys: &[Value], goes_before: impl Fn(&Value) -> bool) -> usize {
    const PROBES_AT_FINGER: usize = 2;
    let (mut low, mut high, mut probes) = (0, keys.len(), 0);
    while low < high {
        let at = if probes < PROBES_AT_FINGER {
            usize::from(finger.get()).max(low).min(high - 1)
        } else {
            low.midpoint(high)
        };
        (low, high) = if goes_before(&keys[at]) { (at + 1, high) } else { (low, at) };
        probes += 1;
    }
    finger.set(low as u8);
    low
}
