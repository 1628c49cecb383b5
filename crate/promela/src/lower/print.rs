//! Lowers `printf`. The IR prints a value by its type, so each format is a conversion to a suitable type.
//!
//! Printing must not add states to a search, which leaves out every variable that only prints read. So a local variable
//! that is printed after its last use is reset all the same, and the prints read a copy of it.

use unweave_model::BinaryOp::{Add, Equal, NotEqual, ShiftRight};
use unweave_model::{Expr, ExprKind, Operand, ScalarKind, Stmt, StmtKind, TypeId, fold};

use super::Lowerer;
use crate::Outcome;
use crate::analysis::ProcessId;
use crate::program::{Format, IntegerType, LeafId, Printed, ShownAs};

impl Lowerer<'_> {
    pub(super) fn print(&mut self, process: ProcessId, parts: &[Printed]) -> Vec<Stmt> {
        let mut out = Vec::new();
        for part in parts {
            match part {
                Printed::Text(text) => out.push(self.statement(StmtKind::PrintText(text.clone()))),
                Printed::Value(format, value) => {
                    self.reads_copies = !value.may_fault();
                    let value = self.value(Some(process), value);
                    self.reads_copies = false;
                    out.extend(self.print_value(*format, value));
                }
            }
        }
        out
    }

    fn print_value(&mut self, format: Format, value: Expr) -> Vec<Stmt> {
        let shown = match format {
            Format::Omitted => return self.evaluate(value),
            Format::Digits(bits) => return self.print_digits(bits, value),
            // The sum has no names for its values, whatever the operand's type.
            Format::Decimal => fold::binary(Add, value, self.number(0)),
            Format::Unsigned => wrapped(value, self.scalar_type(IntegerType { signed: false, ..IntegerType::INT })),
            Format::Mtype(mtype) => {
                wrapped(value, self.scalar_type(IntegerType { shown_as: ShownAs::Mtype(mtype), ..IntegerType::BYTE }))
            }
            Format::Character => wrapped(value, self.alphabet((0..=255u8).map(char::from).collect())),
        };
        vec![self.statement(StmtKind::Print(Operand::Value(shown)))]
    }

    fn print_digits(&mut self, bits: u32, value: Expr) -> Vec<Stmt> {
        let mut out = Vec::new();
        let unsigned = wrapped(value, self.scalar_type(IntegerType { signed: false, ..IntegerType::INT }));
        let unsigned = self.evaluate_now(unsigned, &mut out);
        let (counter, shift) = self.counter((31 / bits * bits).into(), 0, -i64::from(bits));
        let rest = fold::binary(ShiftRight, unsigned, shift.clone());
        let has_begun = fold::binary(NotEqual, rest.clone(), self.number(0));
        let is_last = fold::binary(Equal, shift, self.number(0));
        let digit = wrapped(rest, self.alphabet("0123456789abcdef"[..1 << bits].into()));
        let print = self.statement(StmtKind::Print(Operand::Value(digit)));
        let body = self.when(self.any([has_begun, is_last]), vec![print]);
        out.push(self.statement(StmtKind::For(counter, body)));
        out
    }

    /// The type whose values are shown as these characters.
    fn alphabet(&mut self, characters: String) -> TypeId {
        if let Some(&known) = self.storage.alphabets.get(&characters) {
            return known;
        }
        let names: Vec<_> = characters.chars().map(String::from).collect();
        let ty = self.add_scalar(0, names.len() as i64 - 1, ScalarKind::Enum(names));
        self.storage.alphabets.insert(characters, ty);
        ty
    }

    /// Makes a copy of each local variable that the process can rest with, only to print it later.
    pub(super) fn allocate_printed_copies(&mut self, process: ProcessId) -> Outcome<()> {
        let liveness = &self.liveness[self.system.processes[process].proctype];
        for &leaf in &self.system.proctype(process).leaves {
            let definition = &self.system.program.leaves[leaf];
            if self.plans[process].stopping_points.iter().any(|&node| liveness.is_only_printed(node, leaf))
                && let Some(original) = self.place(Some(process), leaf, Vec::new())
            {
                let name = format!("{}:{} (to print)", self.system.processes[process].name, definition.path);
                let copy = self.add_variable(name, original.ty, definition.span)?;
                self.storage.printed_copies.insert((Some(process), leaf), copy);
            }
        }
        Ok(())
    }

    pub(super) fn update_printed_copy(&mut self, process: ProcessId, leaf: LeafId) -> Option<Stmt> {
        let copy = self.storage.printed_copies.get(&(Some(process), leaf))?.clone();
        let original = self.place(Some(process), leaf, Vec::new())?;
        Some(self.statement(StmtKind::Assign(copy, original.into())))
    }
}

fn wrapped(value: Expr, ty: TypeId) -> Expr {
    Expr { span: value.span, kind: ExprKind::Wrap(value.into()), ty }
}
