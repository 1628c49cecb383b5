//! The codes that each cell seems to take. A test that all of them pass is not worth following.

use unweave_model::{Interpreter, bits};

use super::cube::{Cube, Literal};
use super::execution::Effect;
use super::value::{Node, Values};

/// For each cell, those of its codes that a start state has or a rule may write. No claim rests on them.
pub fn occurring_codes(values: &mut Values, effects: &[Effect]) -> Vec<u64> {
    let cells = values.cells.clone();
    let mut codes = vec![0; cells.all().len()];
    let starts = Interpreter::new(values.model.clone()).start_states();
    for state in starts.iter().flat_map(|starts| starts.states()) {
        values.work += codes.len() as u64;
        cells.all().iter().zip(&mut codes).for_each(|(cell, codes)| *codes |= 1 << (cell.code(state) % 64));
    }
    let is_tested = |&&(cell, _): &&(u32, _)| cells[cell as usize].largest_code <= Literal::LARGEST_CODE;
    for &(cell, value) in effects.iter().flat_map(|effect| &effect.writes).filter(is_tested) {
        let all = bits::mask(cells[cell as usize].largest_code as u32 + 1);
        values.each_leaf(value, &Cube::default(), &mut |values, leaf, _| {
            codes[cell as usize] |= match leaf {
                Node::Constant(constant) => 1 << (values.scalar(cell).encode(constant) % 64),
                Node::Cell { cell: source, shift: 0 } if source == cell => 0,
                _ => all & !1,
            }
        });
    }
    codes
}
