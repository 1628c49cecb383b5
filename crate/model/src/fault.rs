//! The ways in which running a model's code can fail.

use std::fmt;

use crate::Span;

/// A run-time error, with its place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub span: Span,
}

/// What went wrong.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    Assertion(Option<String>),
    Error(String),
    Undefined,
    OutOfRange {
        value: i64,
        low: i64,
        high: i64,
    },
    IndexOutOfRange {
        index: i64,
        low: i64,
        high: i64,
    },
    NotAMember,
    DivisionByZero,
    Overflow,
    ZeroStep,
    MultisetFull,
    LoopLimit(u32),
    CallLimit,
    /// A Promela `run` found none of this many processes free.
    ProcessLimit(u32),
    NoResult,
}

impl fmt::Display for FaultKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Assertion(Some(message)) => write!(out, "assertion failed: {message}"),
            Self::Assertion(None) => write!(out, "assertion failed"),
            Self::Error(message) => write!(out, "{message}"),
            Self::Undefined => write!(out, "an undefined value is used"),
            Self::OutOfRange { value, low, high } => write!(out, "the value {value} is outside {low}..{high}"),
            Self::IndexOutOfRange { index, low, high } => write!(out, "the index {index} is outside {low}..{high}"),
            Self::NotAMember => write!(out, "the value belongs to another member of its union"),
            Self::DivisionByZero => write!(out, "division by zero"),
            Self::Overflow => write!(out, "the result does not fit into 64 bits"),
            Self::ZeroStep => write!(out, "the loop's step is 0"),
            Self::MultisetFull => write!(out, "the multiset is full"),
            Self::LoopLimit(limit) => write!(out, "the loop ran more than {limit} times (--loop-limit allows more)"),
            Self::CallLimit => write!(out, "calls are nested too deeply"),
            Self::ProcessLimit(limit) => write!(out, "Unweave has room for only {limit} processes of this type"),
            Self::NoResult => write!(out, "the function ends without returning a value"),
        }
    }
}
