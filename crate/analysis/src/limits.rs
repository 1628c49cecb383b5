//! The models that are too large to analyse.

/// The most rule instances that are analysed. The tables grow with the square of their number.
pub const MOST_INSTANCES: usize = 4096;

/// The widest state that is analysed, in bits.
pub const MOST_STATE_BITS: u32 = 1 << 15;

/// Code is left opaque once the circuit has this many gates, which bounds the memory of an analysis.
pub(crate) const MOST_GATES: usize = 1 << 19;

/// The model has more than [`MOST_INSTANCES`] or [`MOST_STATE_BITS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

pub(crate) fn check_size(model: &unweave_model::Model) -> Result<(), TooLarge> {
    let fits =
        unweave_model::Instances::new(&model.rules).count() <= MOST_INSTANCES && model.state.bits() <= MOST_STATE_BITS;
    fits.then_some(()).ok_or(TooLarge)
}
