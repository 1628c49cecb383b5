//! Runs statements.

use super::machine::{Exit, Machine, Run, Scope, fault};
use crate::{Expr, FaultKind, Operand, Place, Span, Stmt, StmtKind, bits};

impl Machine {
    pub(super) fn run(&mut self, scope: Scope, body: &[Stmt]) -> Run<()> {
        for stmt in body {
            self.note_run(stmt);
            self.execute(scope, stmt)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn execute(&mut self, scope: Scope, stmt: &Stmt) -> Run<()> {
        let types = &scope.model.types;
        match &stmt.kind {
            StmtKind::Assign(target, value) => {
                let value = self.value(scope, value)?;
                let at = self.address(scope, target)?;
                self.store(scope, at, target.ty, value, stmt.span)?;
            }
            StmtKind::Copy { target, source } => {
                let from = self.address(scope, source)?;
                let to = self.address(scope, target)?;
                self.copy(to, from, types.bits(target.ty));
            }
            StmtKind::Undefine(place) => {
                let at = self.address(scope, place)?;
                bits::zero(&mut self.memory, at, types.bits(place.ty));
                self.note_write(at, types.bits(place.ty));
            }
            StmtKind::Clear(place) => {
                let at = self.address(scope, place)?;
                types.clear(place.ty, &mut self.memory, at);
                self.note_write(at, types.bits(place.ty));
            }
            StmtKind::Let(variable, value) => *self.bound(*variable) = self.defined(scope, value)?,
            StmtKind::Alias(reference, place) => *self.reference(*reference) = self.address(scope, place)?,
            StmtKind::If { arms, otherwise } => {
                for arm in arms {
                    if self.truth(scope, &arm.condition)? {
                        self.note_arm(&arm.condition);
                        return self.run(scope, &arm.body);
                    }
                }
                self.run(scope, otherwise)?;
            }
            StmtKind::For(counter, body) => {
                for value in self.values(scope, &counter.domain)? {
                    *self.bound(counter.variable) = value;
                    self.run(scope, body)?;
                }
            }
            StmtKind::While(condition, body) => self.repeat(scope, condition, body)?,
            StmtKind::Call(call) => _ = self.call(scope, call, stmt.span)?,
            StmtKind::Return(None) => return Err(Exit::Return(None)),
            StmtKind::Return(Some(value)) => return Err(Exit::Return(self.value(scope, value)?)),
            StmtKind::Assert(condition, message) => {
                let first = self.events();
                if !self.truth(scope, condition)? {
                    return fault(FaultKind::Assertion(message.clone()), stmt.span);
                }
                self.discount_reads(first, self.events());
            }
            StmtKind::Error(kind) => return fault(kind.clone(), stmt.span),
            StmtKind::Assume(condition) => {
                if !self.truth(scope, condition)? {
                    return Err(Exit::Abandon);
                }
            }
            StmtKind::Cover(cover, condition) => self.covered[cover.index()] |= self.truth(scope, condition)?,
            StmtKind::Insert { multiset, element } => self.insert(scope, multiset, element, stmt.span)?,
            StmtKind::Remove { multiset, slot } => {
                let at = self.address(scope, multiset)?;
                let (offset, element) = self.element(scope, multiset.ty, slot)?;
                bits::zero(&mut self.memory, at + offset as usize, types.bits(element) + 1);
                self.note_write(at + offset as usize, types.bits(element) + 1);
            }
            StmtKind::Skip => {}
            StmtKind::PrintText(text) => self.print(text),
            StmtKind::Print(operand) => self.print_operand(scope, operand)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn repeat(&mut self, scope: Scope, condition: &Expr, body: &[Stmt]) -> Run<()> {
        let mut iterations = 0;
        while self.truth(scope, condition)? {
            if iterations == scope.model.loop_limit {
                return fault(FaultKind::LoopLimit(iterations), condition.span);
            }
            iterations += 1;
            self.run(scope, body)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn copy(&mut self, to: usize, from: usize, width: u32) {
        bits::copy(&mut self.memory, to, from, width);
        self.note_copy(to, from, width);
    }

    #[inline(never)]
    fn insert(&mut self, scope: Scope, multiset: &Place, element: &Operand, span: Span) -> Run<()> {
        let slots = scope.model.types.elements(multiset.ty);
        let words = self.memory.len();
        let width = slots.stride - 1;
        let from = self.operand(scope, element, slots.ty)?;
        let at = self.address(scope, multiset)?;
        let mut addresses = (0..slots.count).map(|slot| at + (slot * slots.stride) as usize);
        let Some(free) = addresses.find(|slot| bits::read(&self.memory, slot + width as usize, 1) == 0) else {
            return fault(FaultKind::MultisetFull, span);
        };
        self.copy(free, from, width);
        bits::write(&mut self.memory, free + width as usize, 1, 1);
        self.memory.truncate(words);
        Ok(())
    }

    #[inline(never)]
    fn print_operand(&mut self, scope: Scope, operand: &Operand) -> Run<()> {
        let types = &scope.model.types;
        let first = self.events();
        let text = match operand {
            Operand::Value(expr) => types.show(expr.ty, self.value(scope, expr)?),
            Operand::Place(place) if !self.may_print() => return self.address(scope, place).map(drop),
            Operand::Place(place) => {
                let cells = types.cells("", place.ty, self.address(scope, place)? as u32);
                let shown = cells.iter().filter_map(|cell| match (cell.show(types, &self.memory)?, &*cell.path) {
                    (value, "") => Some(value),
                    (value, path) => Some(format!("{path}: {value}")),
                });
                shown.collect::<Vec<_>>().join(", ")
            }
        };
        self.discount_reads(first, self.events());
        self.print(&text);
        Ok(())
    }
}
