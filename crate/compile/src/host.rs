//! How generated modules get into the running program.

/// A function of a generated module. It takes three `i32`s, usually addresses, and returns one.
///
/// Calling it is unsafe because it reads and writes the program's own memory.
pub type Entry = unsafe extern "C" fn(usize, usize, usize) -> u32;

/// The module and the name under which generated code imports the program's memory.
pub const MEMORY_IMPORT: (&str, &str) = ("env", "memory");

/// Instantiates generated modules. Only a wasm host has one.
pub trait Loader {
    /// Instantiates `module` on the program's memory and gives its exports named `"0"`, `"1"`, and so on.
    fn load(&self, module: &[u8], exports: usize) -> Result<Vec<Entry>, String>;
}
