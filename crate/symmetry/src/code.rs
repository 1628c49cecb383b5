//! A model's code frame by frame, for the passes that change a copy of it.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::{Frame, Model, Procedure, Query, Rule};

/// The code of one frame.
pub struct Code<'a> {
    pub frame: &'a mut Frame,
    pub nodes: Vec<NodeMut<'a>>,
}

impl<'a> Code<'a> {
    pub fn of_rule(Rule { frame, guard, body, hints, .. }: &'a mut Rule) -> Self {
        let conditions = guard.iter_mut().chain(&mut hints.strengthenings).map(NodeMut::Expr);
        Self { frame, nodes: conditions.chain(body.iter_mut().map(NodeMut::Stmt)).collect() }
    }
}

/// All of a model's code but its start rules, which need not be symmetric.
pub fn code(model: &mut Model) -> Vec<Code<'_>> {
    let mut code = Vec::new();
    for Procedure { frame, body, .. } in &mut model.procedures {
        code.push(Code { frame, nodes: body.iter_mut().map(NodeMut::Stmt).collect() });
    }
    code.extend(model.rules.iter_mut().map(Code::of_rule));
    for Query { frame, value } in &mut model.queries {
        code.push(Code { frame, nodes: vec![NodeMut::Expr(value)] });
    }
    code
}

/// A node to look at.
pub fn shared<'a>(node: &'a NodeMut) -> Node<'a> {
    match node {
        NodeMut::Expr(expr) => Node::Expr(expr),
        NodeMut::Place(place) => Node::Place(place),
        NodeMut::Stmt(stmt) => Node::Stmt(stmt),
    }
}
