//! Encodes statements. Each gives the condition under which it leaves its procedure, where it is reached.

use unweave_model::{Arm, Expr, Operand, Place, Stmt, StmtKind, bits};

use super::machine::{Insertion, Machine, Run, displaced};
use crate::circuit::Bit;
use crate::work::Work;

impl Machine<'_> {
    pub(super) fn run(&mut self, body: &[Stmt]) -> Run<Bit> {
        let mut left = Bit::FALSE;
        let mut forks = Vec::new();
        for stmt in body {
            let leaves = self.execute(stmt)?;
            left = self.circuit.or(left, leaves);
            if left == Bit::TRUE {
                break;
            }
            if leaves != Bit::FALSE {
                self.splitting.levels = 0;
                forks.push(self.fork(leaves));
            }
        }
        self.join(forks)?;
        Ok(left)
    }

    /// Runs code whose `if`s are not branches of the rule.
    pub(super) fn unsplit<T>(&mut self, code: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        let levels = std::mem::take(&mut self.splitting.levels);
        let result = code(self);
        self.splitting.levels = levels;
        result
    }

    fn execute(&mut self, stmt: &Stmt) -> Run<Bit> {
        self.spend(Work::Steps(1))?;
        let types = &self.model.types;
        match &stmt.kind {
            StmtKind::Assign(target, value) => {
                let value = self.value(value)?;
                let address = self.address(target)?;
                let code = self.encode(&value, target.ty);
                self.write(&address, &code)?;
            }
            StmtKind::Copy { target, source } => {
                let from = self.address(source)?;
                let to = self.address(target)?;
                let bits = self.read(&from, types.bits(target.ty))?;
                self.write(&to, &bits)?;
            }
            StmtKind::Undefine(place) => {
                let address = self.address(place)?;
                self.write(&address, &vec![Bit::FALSE; types.bits(place.ty) as usize])?;
            }
            StmtKind::Clear(place) => {
                let address = self.address(place)?;
                let width = types.bits(place.ty) as usize;
                let mut lowest = vec![0; width.div_ceil(64)];
                types.clear(place.ty, &mut lowest, 0);
                let lowest: Vec<_> = (0..width).map(|at| Bit::from(bits::read(&lowest, at, 1) == 1)).collect();
                self.write(&address, &lowest)?;
            }
            StmtKind::Let(variable, value) => *self.bound(*variable) = self.defined(value)?,
            StmtKind::Alias(reference, place) => *self.reference(*reference) = self.address(place)?,
            StmtKind::If { arms, otherwise } if self.splitting.levels > 0 => return self.decide(arms, otherwise),
            StmtKind::If { arms, otherwise } => return self.choose(arms, otherwise),
            StmtKind::For(counter, body) => return self.iterate(counter, |machine, _| machine.run(body)),
            StmtKind::While(condition, body) => return self.unsplit(|machine| machine.repeat(condition, body)),
            StmtKind::Call(call) => _ = self.call(call)?,
            StmtKind::Return(value) => {
                if let Some(value) = value {
                    let value = self.value(value)?;
                    self.set_result(&value)?;
                }
                return Ok(Bit::TRUE);
            }
            StmtKind::Assert(condition, _) => {
                let holds = self.truth(condition)?;
                self.fault_if(!holds);
            }
            StmtKind::Error(_) => self.fault_if(Bit::TRUE),
            StmtKind::Assume(condition) => {
                let holds = self.truth(condition)?;
                let abandons = self.circuit.all([self.path, !holds, !self.exceptions.faults]);
                self.abandons = self.circuit.or(self.abandons, abandons);
            }
            StmtKind::Cover(cover, condition) => {
                let holds = self.truth(condition)?;
                let hit = self.reached_with(holds);
                self.covers.extend(self.model.properties[cover.index()].selected.then_some(hit));
            }
            StmtKind::Insert { multiset, element } => self.insert(multiset, element)?,
            StmtKind::Remove { multiset, slot } => {
                let whole = self.address(multiset)?;
                let (slot, element) = self.element(&whole, multiset.ty, slot)?;
                self.write(&slot, &vec![Bit::FALSE; types.bits(element) as usize + 1])?;
            }
            StmtKind::Skip | StmtKind::PrintText(_) => {}
            StmtKind::Print(Operand::Value(value)) => _ = self.value(value)?,
            StmtKind::Print(Operand::Place(place)) => _ = self.address(place)?,
        }
        Ok(Bit::FALSE)
    }

    /// Follows every arm of an `if`.
    fn choose<'c>(&mut self, arms: &'c [Arm], mut otherwise: &'c [Stmt]) -> Run<Bit> {
        let mut forks = Vec::new();
        let mut exits = Vec::new();
        for arm in arms {
            let condition = self.truth(&arm.condition)?;
            if condition == Bit::TRUE {
                otherwise = &arm.body;
                break;
            }
            if condition != Bit::FALSE {
                let (fork, leaves) = self.fork_with(condition, |machine| machine.run(&arm.body))?;
                forks.push(fork);
                exits.push((condition, leaves));
            }
        }
        let left = self.run(otherwise)?;
        self.join(forks)?;
        Ok(exits.into_iter().rfold(left, |left, (condition, leaves)| self.circuit.select(condition, leaves, left)))
    }

    /// Follows the one arm of an `if` that belongs to the branch being encoded.
    fn decide<'c>(&mut self, arms: &'c [Arm], mut chosen: &'c [Stmt]) -> Run<Bit> {
        let decided_before = self.splitting.conditions.len();
        for arm in arms {
            let condition = self.truth(&arm.condition)?;
            let taken = condition.as_constant().unwrap_or_else(|| {
                let splitting = &mut self.splitting;
                if splitting.decisions.len() == splitting.conditions.len() {
                    splitting.decisions.push(true);
                }
                let taken = splitting.decisions[splitting.conditions.len()];
                splitting.conditions.push(condition.negated_if(!taken));
                taken
            });
            self.splitting.all_decisions.push(taken);
            if taken {
                chosen = &arm.body;
                break;
            }
        }
        if self.splitting.conditions.len() == decided_before {
            return self.run(chosen);
        }
        self.splitting.levels -= 1;
        let left = self.run(chosen)?;
        // Splitting on later `if`s as well would multiply the branches.
        self.splitting.levels = 0;
        Ok(left)
    }

    fn repeat(&mut self, condition: &Expr, body: &[Stmt]) -> Run<Bit> {
        let mut left = Bit::FALSE;
        let mut inside = Bit::TRUE;
        let mut forks = Vec::new();
        let mut uncertain = 0;
        for iterations in 0.. {
            let holds = self.truth(condition)?;
            inside = self.circuit.and(inside, holds);
            if inside == Bit::FALSE {
                break;
            }
            if holds != Bit::TRUE {
                forks.push(self.fork(!holds));
                uncertain += 1;
            }
            if iterations == self.model.loop_limit {
                self.fault_if(Bit::TRUE);
                break;
            }
            if uncertain > self.unrolling {
                self.leave_unfinished();
                break;
            }
            let leaves = self.run(body)?;
            if leaves != Bit::FALSE {
                forks.push(self.fork(leaves));
                let here = self.circuit.and(inside, leaves);
                left = self.circuit.or(left, here);
                inside = self.circuit.and(inside, !leaves);
            }
        }
        self.join(forks)?;
        Ok(left)
    }

    fn insert(&mut self, multiset: &Place, element: &Operand) -> Run<()> {
        let slots = self.model.types.elements(multiset.ty);
        let from = self.operand(element, slots.ty)?;
        let whole = self.address(multiset)?;
        let mut filled = self.read(&from, slots.stride - 1)?;
        let faults = self.exceptions.faults;
        self.insertions.push(Insertion { path: self.path, faults, multiset: whole.clone(), element: filled.clone() });
        filled.push(Bit::TRUE);
        let mut full = Bit::TRUE;
        for index in 0..slots.count {
            let mut slot = displaced(&whole, index * slots.stride);
            let occupied = self.read(&displaced(&slot, slots.stride - 1), 1)?[0];
            let first_free = self.circuit.and(full, !occupied);
            slot.iter_mut().for_each(|(condition, _)| *condition = self.circuit.and(*condition, first_free));
            self.write(&slot, &filled)?;
            full = self.circuit.and(full, occupied);
        }
        self.fault_if(full);
        Ok(())
    }
}
