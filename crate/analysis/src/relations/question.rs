//! The questions that reductions rest on.

/// Something that is taken to be so until it is refuted. Numbers are indices of transitions, unless they say otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// The target with this index holds in some reachable state.
    Reachable(usize),
    /// The transition can make the condition with this index true.
    Enables { transition: usize, condition: usize },
    /// The two can be enabled together.
    CoEnabled(usize, usize),
    /// Where both are enabled, one can disable the other, or their order can matter.
    Conflict(usize, usize),
    /// The transition can make this target, which is a failure, false.
    HidesFailure { transition: usize, target: usize },
    /// The transition can make false one of the targets that are not dealt with as failures.
    VisibleToSafety(usize),
    /// The first, by going first, can keep the second from making one of those true.
    Preempts(usize, usize),
    /// The transition can change something that a temporal property watches.
    VisibleToTemporal(usize),
}
