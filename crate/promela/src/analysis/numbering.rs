//! Numbers statements as SPIN numbers its states, which is what `pc_value` and `pan -d` show.

use rustc_hash::FxHashMap;

use crate::program::{Body, Stmt};

pub struct Numbers {
    /// Statements are known by their addresses.
    numbers: FxHashMap<*const Stmt, u32>,
    count: u32,
}

impl Numbers {
    pub fn new(body: &Body) -> Self {
        let mut numbers = Self { numbers: FxHashMap::default(), count: 0 };
        body.statements.iter().for_each(|statement| numbers.visit(statement));
        numbers
    }

    pub fn of(&self, statement: &Stmt) -> u32 {
        self.numbers[&std::ptr::from_ref(statement)]
    }

    /// The number of the closing brace.
    pub fn end(&self) -> u32 {
        self.count + 1
    }

    /// A statement comes after its parts, and is followed by states for where its branches join and for `break`.
    fn visit(&mut self, statement: &Stmt) {
        let states = match statement {
            Stmt::Step(_) | Stmt::Goto(..) | Stmt::Break(_) => 1,
            Stmt::Labelled(_, inner) => return self.visit(inner),
            Stmt::Sequence(parts) => return parts.iter().for_each(|part| self.visit(part)),
            Stmt::Block(_, parts) => {
                parts.iter().for_each(|part| self.visit(part));
                1
            }
            Stmt::Unless(parts) => {
                parts.iter().for_each(|part| self.visit(part));
                2
            }
            Stmt::Choice { repeats, options } => {
                options.iter().flatten().for_each(|part| self.visit(part));
                2 + u32::from(*repeats)
            }
        };
        self.numbers.insert(statement, self.count + 1);
        self.count += states;
    }
}
