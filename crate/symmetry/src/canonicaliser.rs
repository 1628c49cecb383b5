//! Maps states to representatives, by the fastest method that their shape allows.

use unweave_compile::host::{Entry, Loader};
use unweave_model::{Model, TypeId};

use crate::generate;
use crate::kernel::{Column, Kernel, MOST_RANKED, Tables};
use crate::labelling::Labeller;
use crate::rotation::Rotator;
use crate::rows::Rows;
use crate::shape::Shape;

/// Gives symmetric states, and only those, the same representative, which is one of them.
pub struct Canonicaliser {
    words: usize,
    method: Method,
}

enum Method {
    Sorting(Box<Sorter>),
    Labelling(Box<Labeller>),
    Rotating(Box<Rotator>),
}

struct Sorter {
    shape: Shape,
    rows: Rows,
    tables: Tables,
    buffer: Vec<u64>,
    generated: Option<Entry>,
}

impl Sorter {
    #[inline]
    #[allow(unsafe_code)]
    fn canonicalise(&mut self, states: &mut [u64]) {
        let Self { shape, rows, tables, buffer, generated } = self;
        let Some(sort) = generated.filter(|_| !states.is_empty()) else {
            return states
                .chunks_exact_mut(shape.words)
                .for_each(|state| rows.canonicalise(shape, tables, buffer, state));
        };
        assert!(states.len().is_multiple_of(shape.words));
        let states = states.as_mut_ptr_range();
        // SAFETY: the code was generated for this shape. It touches only the tables, which it indexes by the codes of
        // valid states, and the whole states between the two addresses.
        unsafe { sort(states.start as usize, states.end as usize, tables.words.as_mut_ptr() as usize) };
    }
}

impl Canonicaliser {
    /// For the permutations of `scalarsets`, which must be [`permutable`](crate::permutable).
    pub fn new(model: &Model, scalarsets: &[TypeId]) -> Self {
        let shape = Shape::new(model, scalarsets);
        let method = match Rows::new(&shape) {
            Some(rows) => {
                let tables = Tables::new(&shape);
                Method::Sorting(Box::new(Sorter { shape, rows, tables, buffer: Vec::new(), generated: None }))
            }
            None => Method::Labelling(Box::new(Labeller::new(Kernel::new(shape)))),
        };
        Self { words: model.words(), method }
    }

    /// For the rotations of `ring`, which must be [`permutable`](crate::permutable).
    pub fn for_rotations(model: &Model, ring: TypeId) -> Self {
        let rotator = Rotator::new(Kernel::new(Shape::new(model, &[ring])));
        Self { words: model.words(), method: Method::Rotating(Box::new(rotator)) }
    }

    /// Switches to generated code, unless the state is too large for that to pay. The results stay the same.
    pub fn compile(&mut self, loader: &dyn Loader) -> Result<(), String> {
        let Some(module) = self.module() else { return Ok(()) };
        match &mut self.method {
            Method::Sorting(sorter) => sorter.generated = loader.load(&module, 1)?.first().copied(),
            Method::Labelling(labeller) => labeller.kernel.generated = loader.load(&module, 3)?.try_into().ok(),
            Method::Rotating(rotator) => rotator.kernel.generated = loader.load(&module, 3)?.try_into().ok(),
        }
        Ok(())
    }

    fn module(&self) -> Option<Vec<u8>> {
        match &self.method {
            Method::Sorting(sorter) => generate::module(&sorter.shape, Some(&sorter.rows)),
            Method::Labelling(labeller) => generate::module(&labeller.kernel.shape, None),
            Method::Rotating(rotator) => generate::module(&rotator.kernel.shape, None),
        }
    }

    /// Replaces each of the states, which lie one after the other, by its representative.
    #[inline]
    pub fn canonicalise(&mut self, states: &mut [u64]) {
        match &mut self.method {
            Method::Sorting(sorter) => sorter.canonicalise(states),
            Method::Labelling(labeller) => labeller.canonicalise(states),
            Method::Rotating(rotator) => states.chunks_exact_mut(self.words).for_each(|it| rotator.canonicalise(it)),
        }
    }

    /// How many permutations have been tried to break ties that neither signatures nor twins could settle.
    pub fn tried(&self) -> u64 {
        match &self.method {
            Method::Sorting(_) | Method::Rotating(_) => 0,
            Method::Labelling(labeller) => labeller.leaf_count,
        }
    }

    /// The generated module, and calls of it on these states with what the plain code makes of them.
    #[doc(hidden)]
    pub fn test_vectors(&mut self, states: &[u64]) -> Option<(Vec<u8>, Vec<TestVector>)> {
        let mut test_vectors = Vec::new();
        if let Method::Sorting(sorter) = &self.method {
            let tables = sorter.tables.words.clone();
            let mut expected = states.to_vec();
            self.canonicalise(&mut expected);
            test_vectors.push(TestVector { export: 0, states: states.to_vec(), tables, expected_at: 0, expected });
        }
        if let Method::Labelling(labeller) = &mut self.method {
            for state in states.chunks_exact(self.words) {
                // This leaves some colours and some permutation in the tables.
                labeller.label(&mut state.to_vec());
                let kernel = &mut labeller.kernel;
                let padded = [state, &[u64::MAX]].concat();
                let tables = kernel.tables.words.clone();
                let mut add = |export, expected_at, expected| {
                    let states = padded.clone();
                    let tables = tables.clone();
                    test_vectors.push(TestVector { export, states, tables, expected_at, expected });
                };
                kernel.sign(&padded);
                let signatures = 2 * padded.len() + Column::Signature as usize * kernel.shape.vertices;
                add(0, signatures, kernel.tables.column(Column::Signature).to_vec());
                let mut image = state.to_vec();
                kernel.permute_plainly(&padded, &mut image);
                add(1, padded.len(), image);
                if kernel.shape.scalarsets.iter().all(|values| values.len() <= MOST_RANKED) {
                    let tables = kernel.tables.words.clone();
                    let outcome = vec![kernel.rank(&padded)];
                    for (expected_at, expected) in
                        [(padded.len(), outcome), (2 * padded.len(), kernel.tables.words.clone())]
                    {
                        let states = padded.clone();
                        test_vectors.push(TestVector {
                            export: 2,
                            states,
                            tables: tables.clone(),
                            expected_at,
                            expected,
                        });
                    }
                }
            }
            labeller.reset_colours();
        }
        Some((self.module()?, test_vectors))
    }
}

/// A test of generated code. Memory holds the states, as much room again, and the tables. The export is called with
/// the addresses of those three, after which the expected words must lie this many words from the first.
#[doc(hidden)]
pub struct TestVector {
    pub export: u32,
    pub states: Vec<u64>,
    pub tables: Vec<u64>,
    pub expected_at: usize,
    pub expected: Vec<u64>,
}
