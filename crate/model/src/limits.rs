//! The largest models that Unweave takes. Front ends refuse text beyond these, so later passes may rely on them.

/// Bytes of source text, in all files together.
pub const SOURCE_BYTES: usize = 8 << 20;

/// Files of one model.
pub const FILES: usize = 256;

/// Bytes of a file's path.
pub const PATH_BYTES: usize = 4096;

/// Tokens or nodes that macros, aliases and other abbreviations may add to a model.
pub const EXPANSION: usize = 1 << 21;

/// Bytes of one name. The path of each variable in a trace repeats its name.
pub const NAME_BYTES: usize = 1000;

/// Properties of one model.
pub const PROPERTIES: usize = 1 << 14;

/// Diagnostics that are reported for one source.
pub const DIAGNOSTICS: usize = 50;

/// Bits in the state, in one frame's variables and in any one type.
pub const STATE_BITS: u32 = 1 << 20;

/// The magnitude of a range's bounds. It keeps a scalar within one unaligned 64-bit load.
pub const RANGE_BOUND: i64 = 1 << 47;

/// Instances of all rules together, and of all start states together.
pub const INSTANCES: u64 = 1 << 20;

/// Levels of statements, expressions or types inside each other. Passes over a model recurse this deep.
pub const NESTING: u32 = 200;

/// The sum of [`Procedure::weight`](crate::Procedure::weight) over all calls in progress.
pub const CALL_WEIGHT: u32 = 2000;

/// Iterations of one `while` loop, unless an option raises it.
pub const DEFAULT_LOOP_LIMIT: u32 = 1000;

/// Bytes of printed text that one run keeps.
pub const OUTPUT_BYTES: usize = 1 << 18;

/// Bytes of the start states, of the successors of one state, and of the states on the way to a violation.
pub const BATCH_BYTES: usize = 256 << 20;

/// About the bytes that one trace takes in a report. Earlier steps are left out.
pub const TRACE_BYTES: usize = 64 << 20;
