//! The one parameter in which the reduced graphs of safety and of temporal checks differ.

/// What a reduced graph must preserve.
///
/// | | `Safety` | `Temporal` |
/// |---|---|---|
/// | The proviso | A fully expanded state is within reach of every state | Every cycle has a fully expanded state |
/// | An idle firing | Is no edge | Is a loop, which a partial expansion leaves out |
/// | A state inside phase 1 | Is checked and counted | Is only passed, as the atoms keep their values |
/// | A fault inside phase 1 | Is reported at once | Ends the phase, and comes up when that state is expanded |
/// | Symmetry in phase 1 | Applies where the phase ends | Applies at each step, so a cycle closes up to symmetry |
/// | A cycle in phase 1 | Ends at its least state | Ends where it is noticed |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preserved {
    /// Whether a bad state can be reached.
    Safety,
    /// Temporal properties without "next". The chooser must know which transitions are visible to their atoms and to
    /// fairness. CTL also needs every set to have one member.
    Temporal,
}
