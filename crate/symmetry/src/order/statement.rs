//! Walks statements symbolically, and logs what they touch.

use unweave_model::*;

use super::Reason;
use super::idiom::{self, Accumulation, Combiner};
use super::log::{Access, Action, Base, Exit, Loop, Origin, Path, Value};
use super::strict::{Site, find_return};
use super::walk::{Referent, Walker};

impl Walker<'_> {
    pub fn statements(&mut self, body: &[Stmt]) {
        for (position, stmt) in body.iter().enumerate() {
            if !self.spend() {
                return;
            }
            let in_loop = !self.open.is_empty();
            if in_loop && idiom::is_room_check(&body[position..], &self.model.types, &self.pure) {
                continue;
            }
            match in_loop.then(|| idiom::accumulation(stmt, &self.model.types, &self.pure)).flatten() {
                Some(accumulation) => self.branch(|walker| walker.accumulate(&accumulation, stmt.span)),
                None => self.statement(stmt),
            }
        }
    }

    fn accumulate(&mut self, accumulation: &Accumulation, span: Span) {
        let Accumulation { conditions, target, combiner, operand } = accumulation;
        conditions.iter().for_each(|condition| _ = self.defined(condition));
        let start = self.log.risks.len();
        let common = if *combiner == Combiner::Agree { target.ty } else { Types::INTEGER };
        self.flow(target.ty, common, span);
        self.flow(operand.ty, common, span);
        self.defined(operand);
        let path = self.path(target);
        self.risk(Some(path.clone()));
        if !matches!(combiner, Combiner::Or | Combiner::And | Combiner::Toggle) {
            self.may_fail();
        }
        self.act(target, &path, Action::Combine(*combiner, self.log.accumulations.len()));
        self.log.accumulations.push((Site::Accumulation(span), start..self.log.risks.len()));
    }

    fn write(&mut self, place: &Place, action: Action, origin: Origin) {
        let path = self.path(place);
        self.act(place, &path, action);
        if origin != Origin::Defined && !matches!(path.base, Base::Local(..)) {
            self.log.copies.push((path, origin));
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(target, value) => {
                self.fit(value, target.ty);
                let known = self.evaluate(value);
                let action =
                    if value.kind == ExprKind::Undefined { Action::Undefine } else { Action::Assign(known.value) };
                self.write(target, action, known.origin);
            }
            StmtKind::Copy { target, source } => {
                let origin = self.read(source).origin;
                let is_source = |access: &Access| matches!(&origin, Origin::Copied(path) if *path == access.path);
                let read = self.log.accesses.last().is_some_and(is_source).then(|| self.log.accesses.len() - 1);
                self.write(target, Action::Copy(read), origin);
            }
            StmtKind::Undefine(place) => self.write(place, Action::Undefine, Origin::Unknown),
            StmtKind::Clear(place) => {
                self.object_to_clear(place.ty, stmt.span);
                self.write(place, Action::Clear, Origin::Defined);
            }
            StmtKind::Let(variable, value) => {
                let ty = self.top().frame.bound[variable.index()].ty;
                self.flow(value.ty, ty, stmt.span);
                self.top().bound[variable.index()] = self.defined(value);
            }
            StmtKind::Alias(reference, place) => {
                let referent: Referent = self.referent(place);
                self.top().references[reference.index()] = referent;
            }
            StmtKind::If { arms, otherwise } => self.branch(|walker| walker.choose(arms, otherwise)),
            StmtKind::For(counter, body) => {
                self.forget_contents();
                let may_stop = body.iter().find_map(find_return).is_some();
                self.repeat(Some(counter), Exit::Never, may_stop, stmt.span, |walker| walker.statements(body));
            }
            StmtKind::While(condition, body) => {
                self.forget_contents();
                self.may_fail();
                self.repeat(None, Exit::Never, true, stmt.span, |walker| {
                    walker.defined(condition);
                    walker.statements(body);
                });
            }
            StmtKind::Call(call) => self.call(call, stmt.span),
            StmtKind::Return(value) => self.leave(value.as_ref()),
            StmtKind::Assert(condition, _) => {
                self.defined(condition);
                self.may_fail();
            }
            StmtKind::Error(_) => self.may_fail(),
            StmtKind::Assume(condition) => {
                self.defined(condition);
                // Whether another iteration fails first depends on the order.
                for &open in &self.open {
                    let around = &self.log.loops[open];
                    self.log.objections.push((around.scalarsets.clone(), around.span, Reason::EarlyExit));
                }
            }
            StmtKind::Cover(_, condition) => {
                self.defined(condition);
                self.touch(&Path::of(Base::Covers), Action::Assign(Value::Constant(1)), "cover", stmt.span);
            }
            StmtKind::Insert { multiset, element } => {
                if let Operand::Value(value) = element {
                    self.fit(value, self.model.types.elements(multiset.ty).ty);
                }
                self.operand(element);
                self.may_fail();
                self.write(multiset, Action::Insert, Origin::Defined);
            }
            StmtKind::Remove { multiset, slot } => self.act_on_slot(multiset, slot, Action::Remove),
            StmtKind::Skip | StmtKind::PrintText(_) => {}
            StmtKind::Print(operand) => self.operand(operand),
        }
    }

    fn operand(&mut self, operand: &Operand) {
        match operand {
            Operand::Value(value) => self.evaluate(value),
            Operand::Place(place) => self.read(place),
        };
    }

    /// A loop's later statements may change what its earlier ones read.
    fn forget_contents(&mut self) {
        let now = self.next_serial();
        self.written.insert(Base::Anywhere, now);
    }

    fn choose(&mut self, arms: &[Arm], mut otherwise: &[Stmt]) {
        // The strict model has one version of a loop for all its callers, so each of its branches must qualify.
        let may_become_strict = |each: &Loop| each.may_stop && !each.scalarsets.is_empty();
        let may_prune = !self.open.iter().any(|&open| may_become_strict(&self.log.loops[open]));
        let mut bodies = Vec::new();
        for Arm { condition, body } in arms {
            let truth = Some(self.defined(condition)).filter(|_| may_prune);
            if truth == Some(Value::Constant(0)) {
                continue;
            }
            let start = self.log.accesses.len();
            self.branch(|walker| {
                idiom::conjuncts(condition).iter().for_each(|conjunct| walker.learn(conjunct, true));
                walker.statements(body);
            });
            bodies.push(start..self.log.accesses.len());
            if matches!(truth, Some(Value::Constant(_))) {
                otherwise = &[];
                break;
            }
            self.learn(condition, false);
        }
        self.statements(otherwise);
        let end = self.log.accesses.len();
        if !self.log.choices.is_empty() {
            self.log.alternatives.extend(bodies.into_iter().map(|body| (body.clone(), body.end..end)));
        }
    }

    /// Notes what a condition's outcome says about parameters and counters being different.
    fn learn(&mut self, condition: &Expr, outcome: bool) {
        let (left, right, when) = match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => return self.learn(inner, !outcome),
            ExprKind::Binary(BinaryOp::NotEqual, left, right) => (left, right, true),
            ExprKind::Binary(BinaryOp::Equal, left, right) | ExprKind::Same(left, right) => (left, right, false),
            _ => return,
        };
        if let (true, Some(left), Some(right)) = (when == outcome, self.variable(left), self.variable(right)) {
            self.apart.extend([(left, right), (right, left)]);
        }
    }

    fn variable(&mut self, expr: &Expr) -> Option<Value> {
        match &expr.kind {
            ExprKind::Bound(variable) => Some(self.top().bound[variable.index()]),
            ExprKind::Convert(inner) => self.variable(inner),
            ExprKind::Load(Place { root: Root::Reference(reference), .. }) => {
                match &self.top().references[reference.index()] {
                    Referent::Value(known) => Some(known.value),
                    Referent::Place(_) => None,
                }
            }
            _ => None,
        }
        .filter(|value| matches!(value, Value::Variable(_)))
    }

    fn leave(&mut self, result: Option<&Expr>) {
        if let Some(result) = result {
            let ty = self.result_type().unwrap_or(result.ty);
            self.fit(result, ty);
            self.evaluate(result);
        }
        let exit = match result.map(Expr::as_constant) {
            Some(None) => Exit::ReturnsAnything,
            constant => Exit::Returns(constant.flatten()),
        };
        let position = self.log.accesses.len();
        let frame = self.top().serial;
        self.top().first_return.get_or_insert(position);
        for &open in &self.open {
            let around = &mut self.log.loops[open];
            if around.frame == frame {
                around.exit =
                    if around.exit == Exit::Never || around.exit == exit { exit } else { Exit::ReturnsAnything };
            }
        }
    }

    /// Notes the values of scalarsets that `clear` puts into a value of this type.
    fn object_to_clear(&mut self, ty: TypeId, span: Span) {
        let types = &self.model.types;
        match &types[ty] {
            Type::Scalar(Scalar { low, .. }) => {
                let first = types.members(ty)[0].0;
                // A retyped subrange may start elsewhere than the one that stands for its class.
                let reason = if *low == types.scalar(first).low { Reason::Clear } else { Reason::Literal(*low) };
                if types.scalar(first).contains(*low) {
                    self.log.objections.push((self.moved_by(first).to_vec(), span, reason));
                }
            }
            Type::Array { element, .. } => self.object_to_clear(*element, span),
            Type::Record(fields) => fields.iter().for_each(|field| self.object_to_clear(field.ty, span)),
            Type::Multiset { .. } => {}
        }
    }
}
