//! Groups statements that always run together, so that generated code notes what has run with few stores.

use rustc_hash::FxHashMap;
use unweave_model::visit::{self, Node};
use unweave_model::{Model, Span, Stmt, StmtKind};

/// The basic blocks of a model's rules and procedures, numbered from 0.
#[derive(Default)]
pub struct Blocks {
    /// By the address of their first statement, which the model keeps in place while code is generated.
    numbers: FxHashMap<*const Stmt, u32>,
    /// The spans of each block's statements.
    pub spans: Vec<Vec<Span>>,
    /// Whether a call can abandon a firing.
    pub calls_may_leave: bool,
}

impl Blocks {
    pub fn new(model: &Model) -> Self {
        let mut blocks = Self::default();
        for procedure in &model.procedures {
            visit::walk(&procedure.body, &mut |node| {
                blocks.calls_may_leave |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Assume(_), .. }));
            });
        }
        model.procedures.iter().for_each(|procedure| blocks.add(&procedure.body));
        model.rules.iter().for_each(|rule| blocks.add(&rule.body));
        blocks
    }

    fn add(&mut self, body: &[Stmt]) {
        let calls_may_leave = self.calls_may_leave;
        for block in body.split_inclusive(|stmt| calls_may_leave || stmt.may_leave()) {
            self.numbers.insert(&block[0], self.spans.len() as u32);
            self.spans.push(block.iter().map(|stmt| stmt.span).collect());
        }
        body.iter().flat_map(Stmt::bodies).for_each(|inner| self.add(inner));
    }

    /// The block that starts with this statement.
    pub fn starting_at(&self, stmt: &Stmt) -> Option<u32> {
        self.numbers.get(&std::ptr::from_ref(stmt)).copied()
    }
}
