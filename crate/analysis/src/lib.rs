//! What rules read, write and do to each other.
//!
//! An [`Analysis`] asks which transitions conflict, enable each other or matter to a property, and gives the answers as
//! an [`Interference`](unweave_model::Interference). Whatever it cannot prove counts against a reduction.

mod analysis;
pub mod audit;
pub mod carry_over;
pub mod guess;
mod inquiry;
mod learn;
mod prover;
mod sample;
mod seeds;
mod singularity;
pub mod syntactic;
mod wording;

pub use analysis::{Analysis, Goal, Settings};
pub use inquiry::Inquiry;
pub use prover::{Answer, Prover};
pub use seeds::Seeds;
pub use singularity::Singularity;

/// The most rule instances that are analysed. The tables grow with the square of their number.
pub const MOST_INSTANCES: usize = 4096;

/// The widest state that is analysed, in bits.
pub const MOST_STATE_BITS: u32 = 1 << 15;

/// Code is left opaque once the circuit has this many gates, which bounds the memory of an analysis.
const MOST_GATES: usize = 1 << 19;

/// The model has more than [`MOST_INSTANCES`] or [`MOST_STATE_BITS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

fn check_size(model: &unweave_model::Model) -> Result<(), TooLarge> {
    let fits =
        unweave_model::Instances::new(&model.rules).count() <= MOST_INSTANCES && model.state.bits() <= MOST_STATE_BITS;
    fits.then_some(()).ok_or(TooLarge)
}
