//! Rewrites the code of a model in the [fragment](super::fragment) to use counters.

use std::cell::Cell;

use unweave_model::visit::NodeMut;
use unweave_model::{
    Arm, Arrange, BinaryOp, Binding, BoundId, Expr, ExprKind, Frame, Hints, Model, Operand, Parameter, Place, QueryId,
    ReferenceId, Root, Rule, RuleId, Span, Step, Stmt, StmtKind, Type, TypeId, Types, bits, fold,
};

use super::fragment::{Fragment, choice, count, step_to};
use super::layout::{Layout, SIZE};
use super::messages::Receipt;

/// About the most nodes of new code. Each send and each count is repeated for every message.
const MOST_NODES: usize = 400_000;
const NODES_FOR_A_CASE: usize = 8;

/// The model with counters, unless it gets too large.
pub(super) fn model(original: &Model, fragment: &Fragment, layout: &Layout, receipts: &[Receipt]) -> Option<Model> {
    let mut model = Model {
        types: layout.types.clone(),
        state: layout.state.clone(),
        starts: Vec::new(),
        rules: Vec::new(),
        ..original.clone()
    };
    let room = &Cell::new(MOST_NODES);
    let rewriter = |frame: &mut Frame| {
        frame.references.iter_mut().for_each(|reference| reference.ty = layout.replacement(reference.ty));
        Rewriter { fragment, layout, frame: std::mem::take(frame), chosen: None, room }
    };
    for (procedure, summary) in model.procedures.iter_mut().zip(&fragment.procedures) {
        if summary.is_none() {
            procedure.body.clear();
        }
        let mut rewriter = rewriter(&mut procedure.frame);
        procedure.body.iter_mut().for_each(|stmt| rewriter.rewrite(NodeMut::Stmt(stmt)));
        procedure.frame = rewriter.finish()?;
    }
    for (index, query) in model.queries.iter_mut().enumerate() {
        if !fragment.queries.contains(&QueryId::new(index)) {
            query.value = fold::truth(true, query.value.span);
        }
        let mut rewriter = rewriter(&mut query.frame);
        rewriter.rewrite(NodeMut::Expr(&mut query.value));
        query.frame = rewriter.finish()?;
    }
    for (index, rule) in original.rules.iter().enumerate() {
        let own = receipts.iter().filter(|receipt| receipt.rule == RuleId::new(index) && !receipt.taken.is_empty());
        for receipt in own.map(Some).chain(choice(rule).is_none().then_some(None)) {
            let mut rule = Rule { hints: Hints { priority: rule.hints.priority, ..Hints::default() }, ..rule.clone() };
            let mut rewriter = rewriter(&mut rule.frame);
            match receipt {
                Some(receipt) => rewriter.receipt(&mut rule, receipt)?,
                None => rewriter.rule(&mut rule),
            }
            model.rules.push(Rule { frame: rewriter.finish()?, ..rule });
        }
    }
    Some(model)
}

/// The parameter that was a slot is now a position in `taken`, and a local variable holds that message.
struct Chosen<'a> {
    parameter: BoundId,
    taken: &'a [u64],
    message: Root,
}

/// Rewrites the code of one frame.
struct Rewriter<'a> {
    fragment: &'a Fragment,
    layout: &'a Layout,
    frame: Frame,
    chosen: Option<Chosen<'a>>,
    /// The nodes that may still be made. The code is of no use once this is 0.
    room: &'a Cell<usize>,
}

/// A scalar part of a message, with its offset there.
type Part = (Place, u32);

fn number(value: i64, span: Span) -> Expr {
    fold::constant(value, Types::INTEGER, span)
}

fn choose(condition: Expr, body: Vec<Stmt>, otherwise: Vec<Stmt>) -> Stmt {
    Stmt { span: condition.span, kind: StmtKind::If { arms: vec![Arm { condition, body }], otherwise } }
}

impl<'a> Rewriter<'a> {
    fn finish(self) -> Option<Frame> {
        (self.room.get() > 0).then_some(self.frame)
    }

    fn has_room_for(&self, nodes: usize) -> bool {
        self.room.set(self.room.get().saturating_sub(nodes));
        self.room.get() > 0
    }

    fn rule(&mut self, rule: &mut Rule) {
        rule.guard.iter_mut().for_each(|conjunct| self.rewrite(NodeMut::Expr(conjunct)));
        rule.body.iter_mut().for_each(|stmt| self.rewrite(NodeMut::Stmt(stmt)));
    }

    fn receipt(&mut self, rule: &mut Rule, receipt: &'a Receipt) -> Option<()> {
        let (network, parameter) = choice(rule).map(|(network, slot)| (network.clone(), slot))?;
        let span = network.span;
        let message = self.local(self.layout.types.elements(network.ty).ty, span);
        self.chosen = Some(Chosen { parameter, taken: &receipt.taken, message: message.root });
        self.frame.bound[parameter.index()].ty = Types::INTEGER;
        rule.parameters = receipt.arguments.iter().map(|&first| Parameter { first, step: 1, count: 1 }).collect();
        rule.parameters[parameter.index()].count = receipt.taken.len() as u32;
        rule.guard.remove(0);
        self.rule(rule);

        let parts = self.parts(message, 0);
        let fill_in = self.for_chosen(span, &|message| {
            let assign = |part: &Part| Stmt { kind: StmtKind::Assign(part.0.clone(), self.value(part, message)), span };
            parts.iter().map(assign).collect()
        });
        self.has_room_for(3 * parts.len() * receipt.taken.len() * rule.guard.len()).then_some(())?;
        for conjunct in &mut rule.guard {
            *conjunct = Expr::boolean(ExprKind::Block(fill_in.clone(), conjunct.clone().into()), conjunct.span);
        }
        rule.body.splice(..0, fill_in);
        let is_there = self.local(Types::BOOLEAN, span);
        let look = self.for_chosen(span, &|message| {
            let counter = self.counter(&network, self.layout.counter(network.ty, message));
            let found = fold::binary(BinaryOp::NotEqual, counter.into(), number(0, span));
            vec![Stmt { kind: StmtKind::Assign(is_there.clone(), found), span }]
        });
        rule.guard.insert(0, Expr::boolean(ExprKind::Block(look, Box::new(is_there.into())), span));
        Some(())
    }

    fn rewrite(&mut self, mut node: NodeMut) {
        if !self.has_room_for(1) {
            return;
        }
        let is_network = |place: &Place| self.fragment.holds_network(place.ty);
        match &mut node {
            NodeMut::Expr(expr) => {
                if let Some((network, slot, conditions)) = count(expr).filter(|(network, ..)| is_network(network)) {
                    **expr = self.count(network.clone(), slot, conditions);
                    return;
                }
            }
            NodeMut::Stmt(Stmt { kind, span }) => match kind {
                StmtKind::Insert { multiset, element } if is_network(multiset) => {
                    *kind = self.insert(multiset.clone(), element.clone(), *span);
                    return;
                }
                StmtKind::Remove { multiset, .. } if is_network(multiset) => {
                    *kind = self.remove(multiset, *span);
                    return;
                }
                _ => {}
            },
            NodeMut::Place(place) => {
                place.ty = self.layout.replacement(place.ty);
                if let Some(chosen) = &self.chosen
                    && let Some(step) = step_to(place, chosen.parameter)
                {
                    place.root = chosen.message;
                    place.path.drain(..=step);
                }
            }
        }
        node.children(&mut |child| self.rewrite(child));
    }

    /// The sum of the counters of the messages that pass the conditions.
    fn count(&mut self, mut network: Place, slot: BoundId, conditions: &[Expr]) -> Expr {
        let Place { ty, span, .. } = network;
        self.rewrite(NodeMut::Place(&mut network));
        network.ty = ty;
        let messages = self.layout.messages(ty);
        if conditions.is_empty() || messages.is_empty() {
            return Expr { ty: Types::INTEGER, ..self.counter(&network, SIZE).into() };
        }
        let mut terms = Vec::new();
        for &message in messages {
            if !self.has_room_for(NODES_FOR_A_CASE) {
                return number(0, span);
            }
            let counter = Expr::from(self.counter(&network, self.layout.counter(ty, message)));
            let mut conjuncts = conditions.to_vec();
            for conjunct in &mut conjuncts {
                self.substitute(NodeMut::Expr(conjunct), slot, self.layout.types.elements(ty).ty, message);
                self.rewrite(NodeMut::Expr(conjunct));
            }
            conjuncts.insert(0, fold::binary(BinaryOp::NotEqual, counter.clone(), number(0, span)));
            let counts = Expr::boolean(ExprKind::All(conjuncts), span);
            terms.push(fold::conditional(counts, counter, number(0, span), Types::INTEGER, span));
        }
        sum(terms)
    }

    /// Puts the values of a message in the place of what is read from `slot`.
    fn substitute(&self, mut node: NodeMut, slot: BoundId, element: TypeId, message: u64) {
        if let NodeMut::Expr(expr) = &mut node
            && let ExprKind::Load(place) = &expr.kind
            && let Some(step) = step_to(place, slot)
        {
            let (offset, _) = place.path[step + 1..].iter().fold((0, element), |(offset, ty), step| {
                let Step::Field(field) = step else { unreachable!("the fragment has only fields here") };
                let (further, part) = self.layout.types.field(ty, *field);
                (offset + further, part)
            });
            expr.kind = self.value(&(place.clone(), offset), message).kind;
            return;
        }
        node.children(&mut |child| self.substitute(child, slot, element, message));
    }

    /// One assertion, so that its `if`s are no branches of the rule. It fails where the network was full.
    fn insert(&mut self, mut network: Place, element: Operand, span: Span) -> StmtKind {
        let ty = network.ty;
        let slots = self.layout.types.elements(ty);
        let (message, evaluate) = match element {
            Operand::Value(mut value) => {
                self.rewrite(NodeMut::Expr(&mut value));
                let message = self.local(slots.ty, span);
                (message.clone(), StmtKind::Assign(message, value))
            }
            Operand::Place(mut place) => {
                self.rewrite(NodeMut::Place(&mut place));
                self.alias(place, slots.ty)
            }
        };
        self.rewrite(NodeMut::Place(&mut network));
        let (network, locate) = self.alias(network, self.layout.replacement(ty));
        let network = Place { ty, ..network };
        let size = self.counter(&network, SIZE);
        let has_room = fold::binary(BinaryOp::NotEqual, size.clone().into(), number(slots.count.into(), span));
        let mut body = Vec::from([evaluate, locate, StmtKind::Assert(has_room, None)].map(|kind| Stmt { kind, span }));
        body.push(add(size, 1));
        body.extend(self.count_one(&network, &self.parts(message, 0), self.layout.messages(ty).to_vec()));
        StmtKind::Assert(Expr::boolean(ExprKind::Block(body, fold::truth(true, span).into()), span), None)
    }

    /// Raises the counter of the one of `messages` that has these parts.
    fn count_one(&self, network: &Place, parts: &[Part], mut messages: Vec<u64>) -> Vec<Stmt> {
        if !self.has_room_for(NODES_FOR_A_CASE) {
            return Vec::new();
        }
        let Some((part, others)) = parts.split_first() else {
            let raise = |message| add(self.counter(network, self.layout.counter(network.ty, message)), 1);
            return messages.into_iter().map(raise).collect();
        };
        messages.arrange_by_key(|&message| self.code(part, message));
        let case = |alike: &[u64]| {
            let same = ExprKind::Same(Box::new(part.0.clone().into()), self.value(part, alike[0]).into());
            choose(Expr::boolean(same, network.span), self.count_one(network, others, alike.to_vec()), Vec::new())
        };
        messages.chunk_by(|&one, &other| self.code(part, one) == self.code(part, other)).map(case).collect()
    }

    fn remove(&self, network: &Place, span: Span) -> StmtKind {
        let fields = |message| [SIZE, self.layout.counter(network.ty, message)];
        let lower =
            self.for_chosen(span, &|message| fields(message).map(|it| add(self.counter(network, it), -1)).into());
        StmtKind::If { arms: Vec::new(), otherwise: lower }
    }

    /// Runs the code for the message that the rule takes, which it finds by bisection.
    fn for_chosen(&self, span: Span, code: &dyn Fn(u64) -> Vec<Stmt>) -> Vec<Stmt> {
        fn among(parameter: &Expr, first: usize, taken: &[u64], code: &dyn Fn(u64) -> Vec<Stmt>) -> Vec<Stmt> {
            if let &[only] = taken {
                return code(only);
            }
            let (front, back) = taken.split_at(taken.len() / 2);
            let middle = first + front.len();
            let is_in_front = fold::binary(BinaryOp::Less, parameter.clone(), number(middle as i64, parameter.span));
            vec![choose(is_in_front, among(parameter, first, front, code), among(parameter, middle, back, code))]
        }
        let chosen = self.chosen.as_ref().expect("only a receipt chooses and removes");
        if !self.has_room_for(NODES_FOR_A_CASE * chosen.taken.len()) {
            return Vec::new();
        }
        among(&Expr { kind: ExprKind::Bound(chosen.parameter), ty: Types::INTEGER, span }, 0, chosen.taken, code)
    }

    /// A field of what replaces `network`, which is given with its original type.
    fn counter(&self, network: &Place, field: u32) -> Place {
        let (_, ty) = self.layout.types.field(self.layout.replacement(network.ty), field);
        Place { path: [&network.path[..], &[Step::Field(field)]].concat(), ty, ..*network }
    }

    fn parts(&self, whole: Place, offset: u32) -> Vec<Part> {
        let types = &self.layout.types;
        if types.as_scalar(whole.ty).is_some() {
            return vec![(whole, offset)];
        }
        let mut parts = Vec::new();
        for (position, (further, ty)) in (0..).zip(types.parts(whole.ty)).filter(|(_, part)| types.bits(part.1) > 0) {
            let step = match types[whole.ty] {
                Type::Record(_) => Step::Field(position),
                _ => Step::Index(number(types.elements(whole.ty).first + i64::from(position), whole.span)),
            };
            let path = [&whole.path[..], &[step]].concat();
            parts.extend(self.parts(Place { path, ty, ..whole }, offset + further));
        }
        parts
    }

    fn code(&self, (place, offset): &Part, message: u64) -> u64 {
        bits::read(&[message], *offset as usize, self.layout.types.bits(place.ty))
    }

    fn value(&self, part: &Part, message: u64) -> Expr {
        let Place { ty, span, .. } = part.0;
        let value = self.layout.types.scalar(ty).decode(self.code(part, message));
        Expr { kind: value.map_or(ExprKind::Undefined, ExprKind::Constant), ty, span }
    }

    fn local(&mut self, ty: TypeId, span: Span) -> Place {
        let added = self.frame.locals.add(&self.layout.types, "message".into(), ty, span);
        if added.is_err() {
            self.room.set(0);
        }
        Place { root: Root::Local(added.unwrap_or_default()), path: Vec::new(), ty, span }
    }

    /// A new name for a place, and the statement that gives it.
    fn alias(&mut self, place: Place, ty: TypeId) -> (Place, StmtKind) {
        let reference = ReferenceId::new(self.frame.references.len());
        self.frame.references.push(Binding { name: "alias".into(), ty });
        let alias = Place { root: Root::Reference(reference), path: Vec::new(), ty, span: place.span };
        (alias, StmtKind::Alias(reference, place))
    }
}

fn add(counter: Place, amount: i64) -> Stmt {
    let Place { ty, span, .. } = counter;
    let exact = fold::binary(BinaryOp::Add, counter.clone().into(), number(amount, span));
    Stmt { kind: StmtKind::Assign(counter, Expr { kind: ExprKind::Wrap(exact.into()), ty, span }), span }
}

/// A balanced sum, which keeps the code shallow.
fn sum(mut terms: Vec<Expr>) -> Expr {
    if terms.len() == 1 {
        return terms.remove(0);
    }
    let back = terms.split_off(terms.len() / 2);
    fold::binary(BinaryOp::Add, sum(terms), sum(back))
}
