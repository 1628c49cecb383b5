//! Parses types and declarations, and takes variables apart into leaves.

use std::rc::Rc;

use unweave_model::source::{Diagnostic, SymbolKind};
use unweave_model::{Arrange, Span, limits};

use super::{Entity, Parser, value_of};
use crate::analysis::Values;
use crate::program::{
    Action, ChannelType, Expr, Initial, IntegerType, Leaf, ProctypeId, Reference, Shape, ShownAs, Stmt,
};
use crate::program::{Atomicity, ExprKind, Variable};
use crate::text::{Token, spell};
use crate::{Outcome, fail};

pub(super) struct Typedef {
    fields: Vec<Declarator>,
    depth: u32,
    /// The number of scalars in a value.
    size: usize,
}

#[derive(Clone)]
enum Type {
    IntegerType(IntegerType),
    /// `unsigned`, whose width follows the name.
    Unsigned,
    Struct(Rc<Typedef>),
}

/// One name of a declaration.
struct Declarator {
    name: Token,
    ty: Type,
    length: Option<u32>,
    initial: Option<Initial>,
}

impl Declarator {
    fn size(&self) -> usize {
        let each = if let Type::Struct(typedef) = &self.ty { typedef.size } else { 1 };
        each.saturating_mul(self.length.unwrap_or(1) as usize)
    }
}

fn basic(word: &str) -> Option<IntegerType> {
    Some(match word {
        "bit" => IntegerType { bits: 1, ..IntegerType::BYTE },
        "bool" => IntegerType { bits: 1, signed: false, shown_as: ShownAs::Truth },
        "byte" | "pid" => IntegerType::BYTE,
        "short" => IntegerType { bits: 16, ..IntegerType::INT },
        "int" => IntegerType::INT,
        "chan" => IntegerType { shown_as: ShownAs::Channel, ..IntegerType::BYTE },
        _ => return None,
    })
}

impl Parser {
    pub(super) fn at_type(&self) -> bool {
        let word = &*self.token().text;
        basic(word).is_some()
            || matches!(word, "mtype" | "unsigned" | "show" | "hidden")
            || (word == "local" && self.lookup(word).is_none())
            || matches!(self.lookup(word), Some((Entity::Typedef(_), _)))
    }

    fn ty(&mut self) -> Outcome<Type> {
        while self.eat("show") || self.eat("hidden") || self.eat("local") {}
        if let Some(basic) = basic(&self.token().text) {
            self.advance();
            Ok(Type::IntegerType(basic))
        } else if self.eat("unsigned") {
            Ok(Type::Unsigned)
        } else if self.eat("mtype") {
            Ok(Type::IntegerType(IntegerType { shown_as: ShownAs::Mtype(self.mtype_name()?), ..IntegerType::BYTE }))
        } else if self.at_type()
            && let Entity::Typedef(typedef) = self.resolve()?
        {
            Ok(Type::Struct(typedef))
        } else {
            Err(self.expected("a type"))
        }
    }

    /// Which mtype is meant, after the keyword.
    fn mtype_name(&mut self) -> Outcome<usize> {
        let name = if self.eat(":") { self.name()?.text } else { "".into() };
        Ok(self.mtype_names.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.mtype_names.push(name);
            self.program.mtypes.push(Vec::new());
            self.mtype_names.len() - 1
        }))
    }

    pub(super) fn mtype(&mut self) -> Outcome<()> {
        let keyword = self.advance();
        let mtype = self.mtype_name()?;
        self.eat("=");
        let mut names = Vec::new();
        self.expect("{")?;
        while names.is_empty() || !self.eat("}") {
            names.push(self.name()?);
            while self.eat(",") {}
        }
        // SPIN numbers the names of one declaration from the last to the first.
        for name in names.iter().rev() {
            self.program.mtypes[mtype].push(name.text.to_string());
            let value = self.program.mtypes[mtype].len() as i64;
            if value > 255 || mtype > 255 {
                return fail(keyword.span, "an mtype can have at most 255 names, and a model 255 mtypes");
            }
            self.declare(name, SymbolKind::EnumMember, format!("mtype = {value}"), Entity::Constant(value));
        }
        Ok(())
    }

    pub(super) fn typedef(&mut self) -> Outcome<()> {
        self.advance();
        let name = self.name()?;
        let mut fields = Vec::new();
        self.expect("{")?;
        while fields.is_empty() || !self.eat("}") {
            let ty = self.ty()?;
            fields.extend(self.list(|this| this.declarator(ty.clone()))?);
            while self.eat(";") {}
        }
        let mut names: Vec<_> = fields.iter().map(|field| &field.name).collect();
        names.arrange_by_key(|&name| &name.text);
        if let Some(pair) = names.windows(2).find(|pair| pair[0].text == pair[1].text) {
            return fail(pair[1].span, format!("there are two fields called `{}`", pair[1].text));
        }
        let depths = fields.iter().map(|field| if let Type::Struct(inner) = &field.ty { inner.depth } else { 0 });
        let depth = depths.max().unwrap_or(0) + 2;
        let size = fields.iter().map(Declarator::size).fold(0, usize::saturating_add);
        if depth > limits::NESTING / 2 {
            return Err(Diagnostic::too_deep(name.span).into());
        }
        let detail = format!("typedef with {} field(s)", fields.len());
        self.declare(&name, SymbolKind::Type, detail, Entity::Typedef(Typedef { fields, depth, size }.into()));
        Ok(())
    }

    /// A number in brackets, with its place. As in SPIN, a variable stands for its initial value there.
    pub(super) fn size(&mut self) -> Outcome<(Span, i64)> {
        let size = self.between("[", "]", Self::expression)?;
        let initial_value = |part: &Expr| match &*part.kind {
            ExprKind::Read(reference) => match &self.program.leaves[reference.leaf].initial {
                Initial::Value(value) => value.as_constant().filter(|&value| value > 0).map(Values::one),
                _ => None,
            },
            _ => None,
        };
        let value = Values::of(&size, &|part| initial_value(part).unwrap_or(IntegerType::INT.into())).single();
        Ok((size.span, value.map_or_else(|| value_of(&size), Ok)?))
    }

    fn count(&mut self, least: i64) -> Outcome<u32> {
        let (span, size) = self.size()?;
        match size {
            value if value < least => fail(span, format!("the size must be at least {least}, but is {value}")),
            value if value > limits::STATE_BITS.into() => Err(Diagnostic::too_wide("this", span).into()),
            value => Ok(value as u32),
        }
    }

    fn declarator(&mut self, mut ty: Type) -> Outcome<Declarator> {
        let name = self.name()?;
        let has_length = self.continues_with("[") || (self.owner.is_none() && self.at("["));
        let length = has_length.then(|| self.count(1)).transpose()?;
        if let Type::Unsigned = ty {
            self.expect(":")?;
            let width = self.operand()?;
            ty = match value_of(&width)? {
                bits @ 1..=31 => Type::IntegerType(IntegerType { bits: bits as u32, ..IntegerType::BYTE }),
                _ => return fail(width.span, "the width must be from 1 to 31 bits"),
            };
        } else if let (Type::IntegerType(basic), Some(_)) = (&mut ty, length) {
            *basic = basic.unpacked();
        }
        let initial = match (&ty, self.eat("=")) {
            (_, false) => None,
            (Type::IntegerType(IntegerType { shown_as: ShownAs::Channel, .. }), _) if self.at("[") => {
                Some(Initial::Channel(self.channel_type()?.into()))
            }
            (Type::IntegerType(_), _) if self.at("{") => {
                let mut values = self.list_in_braces(Self::expression)?;
                let Some(length) = length else { return fail(name.span, format!("`{}` is not an array", name.text)) };
                self.charge(length as usize * 8, name.span)?;
                // As in SPIN, the last value fills the rest.
                values.resize(length as usize, values[values.len() - 1].clone());
                Some(Initial::List(values))
            }
            (Type::IntegerType(_), _) => Some(Initial::Value(self.expression()?)),
            // SPIN drops the value: a structure takes its initial values from its typedef.
            _ => self.expression().map(|_| None)?,
        };
        let declarator = Declarator { name, ty, length, initial };
        if declarator.size() > limits::STATE_BITS as usize {
            return Err(Diagnostic::too_wide("this", declarator.name.span).into());
        }
        Ok(declarator)
    }

    fn channel_type(&mut self) -> Outcome<ChannelType> {
        let start = self.position;
        let capacity = self.count(0)?;
        self.expect("of")?;
        let mut fields = Vec::new();
        for ty in self.list_in_braces(Self::ty)? {
            match &ty {
                Type::Unsigned => return fail(self.since(start), "a message field cannot be `unsigned`"),
                Type::Struct(typedef) => self.charge(typedef.size, self.since(start))?,
                Type::IntegerType(_) => {}
            }
            scalars(&ty, &mut fields);
        }
        if let [only] = &mut fields[..] {
            *only = only.unpacked();
        }
        Ok(ChannelType { capacity, fields })
    }

    /// Declares variables. In the midst of a body, they get their values from the statements that this gives.
    pub(super) fn declaration(&mut self, mut is_mid_body: bool) -> Outcome<Vec<Stmt>> {
        let start = self.position;
        let ty = self.ty()?;
        let mut statements = Vec::new();
        let type_text = spell(&self.tokens[start..self.position]);
        self.list(|this| {
            let start = this.position;
            let (mut declarator, runs) = this.hoisting(|this| this.declarator(ty.clone()))?;
            is_mid_body |= !runs.is_empty();
            let assigned = is_mid_body
                && matches!(declarator.ty, Type::IntegerType(_))
                && !matches!(declarator.initial, Some(Initial::Channel(_)));
            let initial = declarator.initial.take_if(|_| assigned);
            this.add_variable(&declarator, &type_text)?;
            if assigned {
                let steps: Vec<_> = runs.into_iter().chain(this.initialisation(initial, start)).collect();
                statements.push(if steps.len() == 1 {
                    Stmt::Sequence(steps)
                } else {
                    Stmt::Block(Atomicity::DStep, steps)
                });
            }
            Ok(())
        })?;
        Ok(statements)
    }

    /// The assignments that give the latest leaf its value.
    fn initialisation(&mut self, initial: Option<Initial>, start: usize) -> Vec<Stmt> {
        let leaf = self.program.leaves.len() - 1;
        let span = self.since(start);
        let zero = Expr::constant(0, span);
        let assignments = match initial {
            Some(Initial::Value(value)) => vec![(Vec::new(), value)],
            Some(Initial::List(values)) => {
                (0..).zip(values).map(|(index, value)| (vec![Expr::constant(index, span)], value)).collect()
            }
            // Of an array, SPIN clears only the first element.
            _ => vec![(vec![zero.clone(); self.program.leaves[leaf].dimensions.len()], zero)],
        };
        assignments
            .into_iter()
            .map(|(indices, value)| self.step(Action::Assign(Reference { leaf, indices }, value), start))
            .collect()
    }

    pub(super) fn parameters(&mut self, proctype: ProctypeId) -> Outcome<()> {
        while !self.at(")") {
            let start = self.position;
            let ty = self.ty()?;
            let type_text = spell(&self.tokens[start..self.position]);
            loop {
                let declarator = self.declarator(ty.clone())?;
                let first = self.program.leaves.len();
                self.add_variable(&declarator, &type_text)?;
                for leaf in &mut self.program.leaves[first..] {
                    if !leaf.dimensions.is_empty() || declarator.initial.is_some() {
                        return fail(leaf.span, "a parameter can have neither an array nor an initial value");
                    }
                    leaf.initial = Initial::Argument(self.program.proctypes[proctype].parameters);
                    self.program.proctypes[proctype].parameters += 1;
                }
                if !self.eat(",") || self.at_type() {
                    break;
                }
            }
            self.eat(";");
        }
        Ok(())
    }

    fn add_variable(&mut self, declarator: &Declarator, type_text: &str) -> Outcome<()> {
        let name = &declarator.name;
        if self.in_event_trace {
            return fail(name.span, "a `trace` block cannot have variables");
        }
        let shape = self.shape(declarator, name.text.to_string(), Vec::new(), name.span)?;
        let detail = declarator.length.map_or(type_text.into(), |length| format!("{type_text}[{length}]"));
        self.declare(name, SymbolKind::Variable, detail, Entity::Variable(self.program.variables.len()));
        self.program.variables.push(Variable {
            name: name.text.to_string(),
            owner: self.owner,
            shape,
            span: name.span,
        });
        Ok(())
    }

    /// A local variable that the model cannot name.
    pub(super) fn temporary(&mut self, name: &str, ty: IntegerType, span: Span) -> Reference {
        let owner = self.owner;
        let initial = Initial::Value(Expr::constant(0, span));
        let leaf = self.add_leaf(Leaf { path: name.into(), owner, ty, dimensions: Vec::new(), initial, span });
        self.program.variables.push(Variable { name: name.into(), owner, shape: Shape::Leaf(leaf), span });
        Reference { leaf, indices: Vec::new() }
    }

    fn add_leaf(&mut self, leaf: Leaf) -> usize {
        if let Some(owner) = leaf.owner {
            self.program.proctypes[owner].leaves.push(self.program.leaves.len());
        }
        self.program.leaves.push(leaf);
        self.program.leaves.len() - 1
    }

    fn shape(
        &mut self,
        declarator: &Declarator,
        mut path: String,
        mut dimensions: Vec<u32>,
        span: Span,
    ) -> Outcome<Shape> {
        let mut size = 16 + path.len();
        declarator.initial.iter().flat_map(Initial::operands).for_each(|value| value.walk(&mut |_| size += 1));
        self.charge(size, span)?;
        dimensions.extend(declarator.length);
        path += if declarator.length.is_some() { "[]" } else { "" };
        let shape = match &declarator.ty {
            Type::Struct(typedef) => {
                let mut field = |field: &Declarator| {
                    let name = field.name.text.to_string();
                    Ok((name.clone(), self.shape(field, format!("{path}.{name}"), dimensions.clone(), span)?))
                };
                Shape::Record(typedef.fields.iter().map(&mut field).collect::<Outcome<_>>()?)
            }
            Type::IntegerType(ty) => {
                let initial = declarator.initial.clone().unwrap_or(Initial::Value(Expr::constant(0, span)));
                Shape::Leaf(self.add_leaf(Leaf { path, owner: self.owner, ty: *ty, dimensions, initial, span }))
            }
            Type::Unsigned => unreachable!("a declarator gives it a width"),
        };
        Ok(if let Some(length) = declarator.length { Shape::Array(length, shape.into()) } else { shape })
    }
}

/// The scalars of a type, in the order in which a message carries them.
fn scalars(ty: &Type, out: &mut Vec<IntegerType>) {
    match ty {
        Type::IntegerType(basic) => out.push(*basic),
        Type::Struct(typedef) => {
            for field in &typedef.fields {
                (0..field.length.unwrap_or(1)).for_each(|_| scalars(&field.ty, out));
            }
        }
        Type::Unsigned => {}
    }
}
