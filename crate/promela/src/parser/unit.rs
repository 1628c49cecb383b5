//! Parses the top level: proctypes, claims, inlines and types.

use unweave_model::Span;
use unweave_model::source::{Diagnostic, SymbolKind};

use super::{Entity, Parser, value_of};
use crate::program::{Action, Body, DEFAULT_PRIORITY, ExprKind, Proctype, ProctypeId};
use crate::text::{Kind, Macro, spell};
use crate::{Outcome, analysis, fail};

impl Parser {
    pub(super) fn units(&mut self) {
        self.declare_proctypes();
        let mut claims = Vec::new();
        while self.token().kind != Kind::EndOfText && self.diagnostics.len() < unweave_model::limits::DIAGNOSTICS {
            let start = self.position;
            if matches!(&*self.token().text, "ltl" | "never" | "trace" | "notrace") {
                claims.push(start);
                self.skip_unit(start);
            } else if let Err(error) = self.unit() {
                self.report(*error);
                self.skip_unit(start);
            }
        }
        // Claims go last, because they may speak of anything.
        for start in claims {
            self.position = start;
            if let Err(error) = self.claim() {
                self.report(*error);
            }
        }
        self.check_runs();
        if self.program.active.is_empty() && self.diagnostics.is_empty() {
            let help = "add `init { … }`, or write `active` before a `proctype`".to_owned();
            self.report(Diagnostic::error("no process runs at the start", None).with_help(help));
        }
    }

    /// Processes may be started and referred to before their proctypes are defined.
    fn declare_proctypes(&mut self) {
        for at in 1..self.tokens.len() {
            if matches!(&*self.tokens[at - 1].text, "proctype" | "D_proctype") && self.tokens[at].kind == Kind::Word {
                let name = self.tokens[at].clone();
                let header = self.tokens[at - 1..].iter().take(60).take_while(|token| !token.is("{")).count();
                let detail = spell(&self.tokens[at - 1..][..header]);
                let id = self.add_proctype(&name.text, name.span);
                self.declare(&name, SymbolKind::Procedure, detail, Entity::Proctype(id));
            }
        }
    }

    pub(super) fn add_proctype(&mut self, name: &str, span: Span) -> ProctypeId {
        self.program.proctypes.push(Proctype {
            name: name.into(),
            span,
            priority: DEFAULT_PRIORITY,
            ..Proctype::default()
        });
        self.program.proctypes.len() - 1
    }

    /// Passes over the unit at `start`: to the end of its braces or, for a declaration, of its line.
    fn skip_unit(&mut self, start: usize) {
        let reached = std::mem::replace(&mut self.position, start);
        let is_declaration = self.at_type();
        let mut open = 0;
        while self.token().kind != Kind::EndOfText {
            let token = self.advance();
            open += i32::from(token.is("{")) - i32::from(token.is("}"));
            let ends = token.is("}") || token.is(";") || (is_declaration && self.token().starts_line);
            if open <= 0 && ends && self.position >= reached && (is_declaration || !token.is(";")) {
                break;
            }
        }
    }

    fn unit(&mut self) -> Outcome<()> {
        let start = self.position;
        let defines_mtype = |distance| self.ahead(distance).is("=") || self.ahead(distance).is("{");
        match &*self.token().text {
            ";" | "->" => _ = self.advance(),
            "mtype" if defines_mtype(1) || (self.ahead(1).is(":") && defines_mtype(3)) => self.mtype()?,
            _ if self.token().kind == Kind::Hint => self.proctype()?,
            "typedef" => self.typedef()?,
            "inline" => self.inline()?,
            "active" | "proctype" | "D_proctype" | "init" => self.proctype()?,
            _ if self.at_type() => _ = self.declaration(false)?,
            _ => return Err(self.expected("a declaration, a proctype, `init` or a claim")),
        }
        self.outline.folds.push(self.since(start));
        Ok(())
    }

    fn inline(&mut self) -> Outcome<()> {
        let start = self.position;
        self.advance();
        let name = self.name()?;
        let parameters = self.between("(", ")", |this| match this.at(")") {
            true => Ok(Vec::new()),
            false => this.list(|this| {
                if this.token().kind == Kind::Word { Ok(this.advance().text) } else { Err(this.expected("a name")) }
            }),
        })?;
        let detail = spell(&self.tokens[start..self.position]);
        let first = self.position;
        self.expect("{")?;
        let mut open = 1;
        while open > 0 {
            if self.token().kind == Kind::EndOfText {
                return Err(self.expected("`}`"));
            }
            open += i32::from(self.at("{")) - i32::from(self.at("}"));
            self.advance();
        }
        let definition = Macro {
            parameters: Some(parameters),
            is_variadic: false,
            body: self.tokens[first..self.position].to_vec(),
            symbol: None,
        };
        self.declare(&name, SymbolKind::Procedure, detail, Entity::Inline(definition.into()));
        Ok(())
    }

    fn proctype(&mut self) -> Outcome<()> {
        let is_fair = self.token().kind == Kind::Hint;
        if is_fair && self.advance().text[3..].trim() != "fair" {
            return fail(self.since(self.position - 1), "the only hint is `//@ fair`");
        }
        let start = self.token().span;
        let is_init = self.eat("init");
        let copies = match is_init || self.eat("active") {
            true if self.at("[") => self.size()?.1,
            active => active.into(),
        };
        if !(0..=(analysis::MOST_PROCESSES - self.program.active.len()) as i64).contains(&copies) {
            return fail(start, format!("the number of processes must be from 0 to {}", analysis::MOST_PROCESSES));
        }
        let id = if is_init {
            self.add_proctype("init", start)
        } else {
            if !self.eat("D_proctype") {
                self.expect("proctype")?;
            }
            let Entity::Proctype(id) = self.resolve()? else { return fail(start, "this proctype's name is taken") };
            id
        };
        self.program.active.extend((0..copies).map(|_| id));
        self.owner = Some(id);
        self.program.proctypes[id].is_fair = is_fair;
        let body = self.scoped(|this| {
            if !is_init {
                this.between("(", ")", |this| this.parameters(id))?;
            }
            this.program.proctypes[id].priority = this.priority()?;
            if this.eat("provided") {
                this.program.proctypes[id].provided = Some(this.between("(", ")", Self::expression)?);
            }
            this.body()
        });
        self.owner = None;
        self.program.proctypes[id].body = body?;
        Ok(())
    }

    /// The number after `priority`, if that comes next.
    pub(super) fn priority(&mut self) -> Outcome<i64> {
        if !self.eat("priority") {
            return Ok(DEFAULT_PRIORITY);
        }
        let given = self.operand()?;
        match value_of(&given)? {
            priority @ 1..=255 => Ok(priority),
            _ => fail(given.span, "a priority must be from 1 to 255"),
        }
    }

    pub(super) fn body(&mut self) -> Outcome<Body> {
        self.steps.clear();
        self.expect("{")?;
        let statements = self.sequence(true)?;
        let end = self.token().span;
        self.expect("}")?;
        Ok(Body { steps: std::mem::take(&mut self.steps), statements, end })
    }

    /// Checks what can only be checked once every proctype is known.
    fn check_runs(&mut self) {
        let program = &self.program;
        let mut errors = Vec::new();
        for step in program.proctypes.iter().flat_map(|proctype| &proctype.body.steps) {
            if let Action::Run { proctype, arguments, .. } = &step.action {
                let Proctype { name, parameters, .. } = &program.proctypes[*proctype];
                if arguments.len() != *parameters {
                    errors.push((step.span, format!("`{name}` takes {parameters} value(s), not {}", arguments.len())));
                }
            }
        }
        for initial in
            program.leaves.iter().filter(|leaf| leaf.owner.is_none()).flat_map(|leaf| leaf.initial.operands())
        {
            if initial.has(|kind| matches!(kind, ExprKind::Remote(..) | ExprKind::Pid)) {
                errors.push((initial.span, "no process exists yet when a global variable gets its value".into()));
            }
        }
        if self.diagnostics.is_empty() {
            errors.into_iter().for_each(|(span, message)| self.report(Diagnostic::error(message, span)));
        }
    }
}
