//! Parses what a model claims: `ltl`, `never`, `trace` and `notrace`.

use super::Parser;
use crate::program::{Action, Claim, ClaimKind, EventTrace};
use crate::text::{Kind, Token};
use crate::{Outcome, fail};

impl Parser {
    pub(super) fn claim(&mut self) -> Outcome<()> {
        let start = self.position;
        let keyword = self.advance();
        if keyword.is("trace") || keyword.is("notrace") {
            return self.event_trace(&keyword);
        }
        let given = (self.token().kind == Kind::Word).then(|| self.advance());
        let kind = if keyword.is("ltl") {
            self.in_formula = true;
            let formula = self.between("{", "}", |this| this.expression().inspect(|_| while this.eat(";") {}));
            self.in_formula = false;
            ClaimKind::Ltl(formula?)
        } else {
            self.never()?
        };
        let span = self.since(start);
        self.outline.folds.push(span);
        self.add_claim(given, &keyword, Claim { name: String::new(), kind, span })
    }

    fn never(&mut self) -> Outcome<ClaimKind> {
        let id = self.add_proctype("never", self.token().span);
        self.owner = Some(id);
        let body = self.scoped(Self::body);
        self.owner = None;
        let body = body?;
        let proctype = &mut self.program.proctypes[id];
        let mut has_state = !proctype.leaves.is_empty();
        for step in &body.steps {
            match step.action {
                Action::Assign(..) => has_state = true,
                Action::Send { .. } | Action::Receive(_) | Action::Run { .. } | Action::SetPriority { .. } => {
                    return fail(step.span, "a never claim can change variables, but not channels or processes");
                }
                _ => {}
            }
        }
        if has_state {
            proctype.body = body;
            return Ok(ClaimKind::Process(id));
        }
        self.program.proctypes.pop();
        Ok(ClaimKind::Never(body))
    }

    fn event_trace(&mut self, keyword: &Token) -> Outcome<()> {
        if self.program.event_trace.is_some() {
            return fail(keyword.span, "a model can have only one `trace` or `notrace` block");
        }
        self.in_event_trace = true;
        let body = self.scoped(Self::body);
        self.in_event_trace = false;
        self.program.event_trace = Some(EventTrace { body: body?, is_negated: keyword.is("notrace") });
        Ok(())
    }

    fn add_claim(&mut self, given: Option<Token>, keyword: &Token, claim: Claim) -> Outcome<()> {
        let claims = &mut self.program.claims;
        let prefix = format!("{}_", keyword.text);
        let unnamed = claims
            .iter()
            .filter(|claim| claim.name.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<u32>().is_ok()));
        let name = given.map_or_else(|| format!("{prefix}{}", unnamed.count()), |name| name.text.to_string());
        if claims.iter().any(|claim| claim.name == name) {
            return fail(claim.span, format!("there are two claims called `{name}`"));
        } else if claims.len() == unweave_model::limits::PROPERTIES {
            return fail(claim.span, format!("the model has more properties than the limit of {}", claims.len()));
        }
        claims.push(Claim { name, ..claim });
        Ok(())
    }
}
