//! Amounts of memory and time, written as numbers or with a unit.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize};
use unweave_search::Budget;

use crate::Workers;

/// A value that JavaScript may give as a number, a truth value or text.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number or a string")]
enum Loose {
    Text(String),
    Truth(bool),
    Number(f64),
}

/// Reads a [`Loose`] value as text.
pub(crate) fn text<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    Ok(match Loose::deserialize(input)? {
        Loose::Text(text) => text,
        Loose::Truth(truth) => truth.to_string(),
        Loose::Number(number) => number.to_string(),
    })
}

/// The positive number in `text` times the factor of its unit.
fn measure(text: &str, factor: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    Some(number.trim().parse::<f64>().ok()? * factor(unit)?).filter(|amount| *amount > 0.0)
}

/// An amount of memory. `K`, `M` and `G` are powers of 1024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Bytes(pub u64);

impl Bytes {
    /// A budget that a browser tab can usually get.
    pub const DEFAULT_BUDGET: Self = Self(1 << 30);
    /// What the most workers can use together.
    pub const LARGEST_BUDGET: Self = Self(Workers::MOST as u64 * Budget::MOST_FOR_ONE_WORKER);
}

impl FromStr for Bytes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let factor = |unit: &str| match unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit) {
            "" => Some(1.0),
            "k" => Some(1024.0),
            "m" => Some(1024.0 * 1024.0),
            "g" => Some(1024.0 * 1024.0 * 1024.0),
            _ => None,
        };
        match measure(text, factor).map(|bytes| Self(bytes as u64)) {
            None => Err(format!("The option memory takes an amount such as 256M or 1.5G, not {text:?}.")),
            Some(bytes) if bytes.0 > Self::LARGEST_BUDGET.0 => {
                Err(format!("The option memory takes at most {}.", Self::LARGEST_BUDGET))
            }
            Some(bytes) => Ok(bytes),
        }
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match [(30, 'G'), (20, 'M'), (10, 'K')].into_iter().find(|(shift, _)| self.0 >> shift > 0) {
            Some((shift, unit)) => write!(out, "{}{unit}", ((self.0 * 100) >> shift) as f64 / 100.0),
            None => write!(out, "{} bytes", self.0),
        }
    }
}

/// A length of time, with the unit `ms`, `s`, `m` or `h`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Seconds(pub f64);

impl FromStr for Seconds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let factor = |unit: &str| match unit {
            "ms" => Some(0.001),
            "" | "s" => Some(1.0),
            "m" | "min" => Some(60.0),
            "h" => Some(3600.0),
            _ => None,
        };
        let complaint = || format!("The option time takes a limit such as 30s or 5m, not {text:?}.");
        measure(text, factor).map(Self).ok_or_else(complaint)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        text(input)?.parse().map_err(serde::de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        text(input)?.parse().map_err(serde::de::Error::custom)
    }
}
