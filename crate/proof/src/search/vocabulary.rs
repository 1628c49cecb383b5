//! What lemmas can speak of: the scalars of the state, with variables in place of the nodes among their indices.

use std::rc::Rc;

use unweave_model::{Model, ScalarKind, Type, TypeId};

use crate::SizedModel;

/// The most fields that lemmas speak of.
const FIELDS: usize = 2000;

/// A range or scalarset of nodes, which a lemma can quantify over.
#[derive(Clone, Debug)]
pub(super) struct Sort {
    /// In the sized model.
    pub ty: TypeId,
    /// As Murphi text.
    pub name: String,
    /// The first value of a range.
    pub low: Option<i64>,
    /// Its number of nodes.
    pub count: u32,
}

/// A scalar of the state, or one for each node or pair of nodes.
#[derive(Clone, Debug, Default)]
pub(super) struct Field {
    /// Its path, with `#` for each node.
    pub path: String,
    /// For each node in the path, its sort and the bits from one element to the next.
    pub indices: Vec<(u8, u32)>,
    /// Where it lies for the first nodes.
    pub offset: u32,
    pub ty: TypeId,
    pub sized_ty: TypeId,
}

/// The sorts and fields at one size. They come in the same order at every size.
pub(super) struct Vocabulary {
    pub model: Rc<Model>,
    pub sized: Rc<SizedModel>,
    pub sorts: Vec<Sort>,
    pub fields: Vec<Field>,
}

impl Vocabulary {
    pub fn new(sized: Rc<SizedModel>, model: Rc<Model>) -> Self {
        let mut vocabulary = Self { model: model.clone(), sized: sized.clone(), sorts: Vec::new(), fields: Vec::new() };
        let variables = sized.model.state.all().iter().filter(|variable| variable.name != sized.sizing.constant);
        for (general, variable) in variables.zip(model.state.all()) {
            let path = variable.name.clone();
            vocabulary.collect(Field {
                path,
                offset: variable.offset,
                ty: variable.ty,
                sized_ty: general.ty,
                indices: Vec::new(),
            });
        }
        vocabulary
    }

    fn collect(&mut self, whole: Field) {
        let sized = self.sized.clone();
        let model = self.model.clone();
        let types = &model.types;
        match (&sized.model.types[whole.sized_ty], &types[whole.ty]) {
            _ if self.fields.len() == FIELDS => {}
            (Type::Scalar(_), _) => self.fields.push(whole),
            (Type::Record(fields), _) => {
                for (field, (offset, ty)) in fields.iter().zip(types.parts(whole.ty)) {
                    let path = format!("{}.{}", whole.path, field.name);
                    let indices = whole.indices.clone();
                    self.collect(Field { path, indices, offset: whole.offset + offset, ty, sized_ty: field.ty });
                }
            }
            (&Type::Array { index: sized_index, element: sized_ty }, &Type::Array { index, element: ty }) => {
                let stride = types.bits(ty);
                for ((general, _), (member, first)) in
                    sized.model.types.members(sized_index).into_iter().zip(types.members(index))
                {
                    let element = |index: &str, position: u32| Field {
                        path: format!("{}[{index}]", whole.path),
                        indices: whole.indices.clone(),
                        offset: whole.offset + (first as u32 + position) * stride,
                        ty,
                        sized_ty,
                    };
                    let scalar = types.scalar(member);
                    if let Some(sort) = self.sort(general, member) {
                        let mut element = element("#", 0);
                        element.indices.push((sort, stride));
                        if element.indices.len() <= 2 {
                            self.collect(element);
                        }
                    } else if scalar.kind != ScalarKind::Scalarset {
                        for value in (scalar.low..=scalar.high).take(FIELDS) {
                            self.collect(element(&types.show(member, Some(value)), (value - scalar.low) as u32));
                        }
                    }
                }
            }
            _ => {}
        }
    }

    /// The sort of an index type. A scalarset of fixed size is one too, since its values have no names either.
    fn sort(&mut self, sized_ty: TypeId, ty: TypeId) -> Option<u8> {
        let scalar = self.model.types.scalar(ty);
        let given = self.sized.model.types.name(sized_ty).map(String::from);
        let low = (scalar.kind == ScalarKind::Integer).then_some(scalar.low);
        let constant = &self.sized.sizing.constant;
        let offset = self.sized.sizing.type_offset(sized_ty);
        let name = match (low, offset) {
            (Some(low), Some(0)) => given.unwrap_or_else(|| format!("{low}..{constant}")),
            (Some(low), Some(offset)) => given.unwrap_or_else(|| format!("{low}..{constant}{offset:+}")),
            _ => given.filter(|_| scalar.kind == ScalarKind::Scalarset)?,
        };
        let count = scalar.count() as u32;
        let is_same = |sort: &Sort| sort.ty == sized_ty || low.is_some() && (sort.low, sort.count) == (low, count);
        let position = self.sorts.iter().position(is_same).unwrap_or_else(|| {
            self.sorts.push(Sort { ty: sized_ty, name, low, count });
            self.sorts.len() - 1
        });
        position.try_into().ok()
    }

    /// Whether some values of a field are nodes.
    pub fn holds_nodes(&self, field: &Field) -> bool {
        let members = self.sized.model.types.members(field.sized_ty);
        members.iter().any(|&(member, _)| self.sized.sizing.type_offset(member).is_some())
    }

    /// The value with which a field holds a node of a sort, if their types can be compared.
    pub fn node_value(&self, field: &Field, sort: u8, node: u32) -> Option<i64> {
        let sort = &self.sorts[sort as usize];
        let types = &self.sized.model.types;
        if let Some(low) = sort.low {
            let is_range = types.scalar(field.sized_ty).kind == ScalarKind::Integer && self.holds_nodes(field);
            return is_range.then_some(low + i64::from(node));
        }
        let member = types.members(field.sized_ty).iter().position(|&(member, _)| member == sort.ty)?;
        Some(self.model.types.members(field.ty)[member].1 + i64::from(node))
    }

    /// Every way to give distinct nodes to variables of these sorts.
    pub fn assignments(&self, sorts: &[u8]) -> Vec<Vec<u32>> {
        let mut all = vec![Vec::new()];
        for &sort in sorts {
            let mut longer = Vec::new();
            for nodes in all {
                let is_free = |node: &u32| !sorts.iter().zip(&nodes).any(|taken| taken == (&sort, node));
                let free = (0..self.sorts[sort as usize].count.min(32)).filter(is_free);
                longer.extend(free.map(|node| [&nodes[..], &[node]].concat()));
            }
            all = longer;
        }
        all
    }
}
