//! Finds the parts of a state that hold elements: multisets, queues, and channels with room for one message.
//!
//! Only a multiset is declared as such. The others are known by their shape and their names.

use std::ops::Range;

use unweave_model::{Elements, Model, ScalarKind, Type, TypeId, Types, bits};

use super::names::{self, suggests};

/// A multiset, a queue or a one-place channel.
pub(super) struct Container {
    pub path: String,
    pub kind: Kind,
    pub offset: u32,
    pub slots: Elements,
    /// Whether its elements are messages.
    pub is_channel: bool,
}

/// How a [`Container`] tells which slots are in use.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Multiset,
    /// From `head`, or else from the first slot, either so many or up to there.
    Queue {
        head: Option<Part>,
        end: Part,
        counts: bool,
    },
    /// Unless the flag is undefined or `empty`.
    OnePlace {
        flag: Part,
        empty: Option<i64>,
    },
}

/// A value in the state.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub ty: TypeId,
    pub offset: u32,
}

impl Part {
    pub fn value(self, types: &Types, state: &[u64]) -> Option<i64> {
        let scalar = types.scalar(self.ty);
        scalar.decode(bits::read(state, self.offset as usize, scalar.bits()))
    }
}

impl Container {
    pub fn slot_offset(&self, slot: u32) -> u32 {
        self.offset + slot * self.slots.stride
    }

    pub fn bits(&self) -> Range<u32> {
        self.offset..self.slot_offset(self.slots.count)
    }

    /// The array indices on the way to it, outermost first.
    pub fn indices(&self, model: &Model) -> Vec<(TypeId, i64)> {
        let mut outer = indices(model, self.offset);
        outer.truncate(self.path.matches('[').count());
        outer
    }

    /// A one-place channel reads well as the variables that it is made of.
    pub fn is_collection(&self) -> bool {
        !matches!(self.kind, Kind::OnePlace { .. })
    }

    /// The offsets of a queue's counters.
    pub fn counters(&self) -> [Option<u32>; 2] {
        match self.kind {
            Kind::Queue { head, end, .. } => [head.map(|it| it.offset), Some(end.offset)],
            _ => [None, None],
        }
    }

    /// The slots in use, the oldest first.
    pub fn used_slots(&self, types: &Types, state: &[u64]) -> Vec<u32> {
        let capacity = i64::from(self.slots.count);
        let distance = |part: Part| part.value(types, state).map_or(0, |value| value - types.scalar(part.ty).low);
        let (first, length) = match self.kind {
            Kind::Multiset => {
                let is_used = |&slot: &u32| bits::read(state, self.slot_offset(slot + 1) as usize - 1, 1) == 1;
                (0, (0..self.slots.count).take_while(is_used).count() as i64)
            }
            Kind::Queue { head, end, counts } => {
                let first = head.map_or(0, distance);
                let length = distance(end) - if counts { 0 } else { first };
                (first, if length < 0 { length + capacity } else { length })
            }
            Kind::OnePlace { flag, empty } => (0, flag.value(types, state).is_some_and(|it| Some(it) != empty).into()),
        };
        (first..first + length.min(capacity)).map(|slot| (slot % capacity) as u32).collect()
    }
}

/// The containers of a model's state, by their offsets. None lies inside another.
pub(super) fn find(model: &Model) -> Vec<Container> {
    let mut finder = Finder { model, found: Vec::new(), channel_words: names::CHANNEL };
    let variables = model.state.all().iter().map(|it| (it.name.as_str(), Part { ty: it.ty, offset: it.offset }));
    let variables: Vec<_> = variables.collect();
    finder.fields(None, &variables, false);
    if !finder.found.iter().any(|container| container.is_channel) {
        finder = Finder { model, found: Vec::new(), channel_words: names::PERHAPS_CHANNEL };
        finder.fields(None, &variables, false);
    }
    finder.found
}

/// The array indices on the way to a bit of the state, outermost first.
pub(super) fn indices(model: &Model, bit: u32) -> Vec<(TypeId, i64)> {
    let types = &model.types;
    let variables = model.state.all();
    let variable = &variables[variables.partition_point(|it| it.offset <= bit) - 1];
    let mut indices = Vec::new();
    let mut ty = variable.ty;
    let mut rest = bit - variable.offset;
    loop {
        let (offset, part) = match types[ty] {
            Type::Array { index, element } if types.bits(element) > 0 => {
                let position = rest / types.bits(element);
                indices.push((index, types.scalar(index).low + i64::from(position)));
                (position * types.bits(element), element)
            }
            Type::Record(ref fields) if !fields.is_empty() => {
                types.parts(ty).filter(|&(offset, _)| offset <= rest).last().unwrap_or((0, fields[0].ty))
            }
            _ => return indices,
        };
        rest -= offset;
        ty = part;
    }
}

type Named<'a> = (&'a str, Part);

struct Finder<'a> {
    model: &'a Model,
    found: Vec<Container>,
    channel_words: &'static str,
}

/// The variable or field that is being searched.
#[derive(Clone, Copy)]
struct Holder<'a> {
    name: &'a str,
    /// The path of its record, if that holds nothing but it and counters.
    whole: Option<&'a str>,
    /// Whether a hint names it, or what it lies in.
    is_hinted: bool,
    is_indexed: bool,
}

impl Finder<'_> {
    fn fields(&mut self, record: Option<&str>, fields: &[Named], is_hinted: bool) {
        let types = &self.model.types;
        let hints = &self.model.channels;
        let is_counter = |name: &str| {
            [names::COUNT, names::HEAD, names::TAIL].iter().any(|words| suggests(name, words))
                || hints.iter().any(|hint| hint.length.as_deref() == Some(name))
        };
        let counters: Vec<_> = fields.iter().copied().filter(|(name, _)| is_counter(name)).collect();
        let arrays = fields.iter().filter(|(_, part)| matches!(types[part.ty], Type::Array { .. })).count();
        let scalar_counters = counters.iter().filter(|(_, part)| types.as_scalar(part.ty).is_some()).count();
        let whole = record.filter(|_| scalar_counters + 1 == fields.len());
        for &(name, part) in fields {
            let length = hints.iter().find(|hint| hint.name == name).map(|hint| hint.length.as_deref());
            let is_own = |counter: &str| match length.flatten() {
                Some(length) => counter == length,
                None => counter != name && counter.to_ascii_lowercase().contains(&name.to_ascii_lowercase()),
            };
            let mut own: Vec<_> = counters.iter().copied().filter(|(counter, _)| is_own(counter)).collect();
            if own.is_empty() && (arrays == 1 || length.is_some() || suggests(name, names::CHANNEL)) {
                own.clone_from(&counters);
            }
            let path = record.map_or(name.into(), |record| format!("{record}.{name}"));
            let is_hinted = is_hinted || length.is_some();
            self.part(&path, part, Holder { name, whole, is_hinted, is_indexed: false }, &own);
        }
    }

    fn part(&mut self, path: &str, part: Part, holder: Holder, counters: &[Named]) {
        let types = &self.model.types;
        if types.bits(part.ty) == 0 {
            return;
        } else if let Some(kind) = self.one_place(part, holder) {
            let slots = Elements { ty: part.ty, first: 0, count: 1, stride: types.bits(part.ty) };
            return self.found.push(Container {
                path: path.into(),
                kind,
                offset: part.offset,
                slots,
                is_channel: true,
            });
        }
        match &types[part.ty] {
            Type::Scalar(_) => {}
            Type::Multiset { .. } => self.add(path, Kind::Multiset, part, holder),
            Type::Record(fields) => {
                let parts = types.parts(part.ty).map(|(offset, ty)| Part { ty, offset: part.offset + offset });
                let fields: Vec<_> = fields.iter().map(|field| field.name.as_str()).zip(parts).collect();
                self.fields(Some(path), &fields, holder.is_hinted);
            }
            &Type::Array { index, .. } => {
                if let Some(kind) = self.queue(index, holder, counters) {
                    return self.add(holder.whole.unwrap_or(path), kind, part, holder);
                }
                let elements = types.elements(part.ty);
                for position in 0..elements.count {
                    // Counters may lie in an array of their own, beside an array of queues.
                    let element = |whole: Part| {
                        let all = matches!(types[whole.ty], Type::Array { .. }).then(|| types.elements(whole.ty))?;
                        (all.count == elements.count)
                            .then_some(Part { ty: all.ty, offset: whole.offset + position * all.stride })
                    };
                    let counters: Vec<_> = counters.iter().filter_map(|it| Some((it.0, element(it.1)?))).collect();
                    let path = format!("{path}[{}]", types.show(index, Some(elements.first + i64::from(position))));
                    let holder = Holder { whole: None, is_indexed: true, ..holder };
                    element(part).into_iter().for_each(|element| self.part(&path, element, holder, &counters));
                }
            }
        }
    }

    fn add(&mut self, path: &str, kind: Kind, part: Part, holder: Holder) {
        let slots = self.model.types.elements(part.ty);
        let is_record = matches!(self.model.types[slots.ty], Type::Record(_));
        let is_channel = self.is_named_channel(holder, slots.ty) || (is_record && self.model.channels.is_empty());
        self.found.push(Container { path: path.into(), kind, offset: part.offset, slots, is_channel });
    }

    fn is_named_channel(&self, holder: Holder, element: TypeId) -> bool {
        let mut names = [holder.name].into_iter().chain(self.model.types.name(element));
        holder.is_hinted || (self.model.channels.is_empty() && names.any(|name| suggests(name, self.channel_words)))
    }

    fn queue(&self, index: TypeId, holder: Holder, counters: &[Named]) -> Option<Kind> {
        let types = &self.model.types;
        let size = |ty| types.as_scalar(ty).filter(|it| it.kind == ScalarKind::Integer).map(|it| it.count());
        let capacity = size(index)?;
        let counter = |words, sizes: &[u64]| {
            let fits = |it: &&Named| suggests(it.0, words) && size(it.1.ty).is_some_and(|size| sizes.contains(&size));
            counters.iter().filter(fits).min_by_key(|(name, _)| name.len()).map(|&(_, part)| part)
        };
        let hint = self.model.channels.iter().find(|hint| hint.name == holder.name);
        let hinted = hint.and_then(|hint| counters.iter().find(|it| hint.length.as_deref() == Some(it.0)));
        let hinted = hinted.map(|&(_, part)| part).filter(|part| size(part.ty).is_some());
        let head = counter(names::HEAD, &[capacity, capacity + 1]);
        match hinted.or_else(|| counter(names::COUNT, &[capacity + 1])) {
            Some(end) => Some(Kind::Queue { head: head.filter(|it| it.offset != end.offset), end, counts: true }),
            None => {
                let end = counter(names::TAIL, &[capacity + 1, capacity + u64::from(head.is_none())])?;
                Some(Kind::Queue { head, end, counts: false })
            }
        }
    }

    fn one_place(&self, part: Part, holder: Holder) -> Option<Kind> {
        let types = &self.model.types;
        let candidates: Vec<Named> = match &types[part.ty] {
            // Promela has channels of its own.
            _ if !self.model.processes.is_empty() || types.holds_multiset(part.ty) => return None,
            Type::Scalar(_) if holder.is_indexed || holder.is_hinted => vec![("", part)],
            Type::Record(fields) => {
                let parts = types.parts(part.ty).map(|(offset, ty)| Part { ty, offset: part.offset + offset });
                fields.iter().map(|field| field.name.as_str()).zip(parts).collect()
            }
            _ => return None,
        };
        let has_array = candidates.iter().any(|(_, part)| matches!(types[part.ty], Type::Array { .. }));
        let is_queue =
            has_array && candidates.iter().any(|it| suggests(it.0, names::COUNT) || suggests(it.0, names::TAIL));
        if is_queue || !self.is_named_channel(holder, part.ty) || suggests(holder.name, names::COUNT) {
            return None;
        }
        let kind_of = |part: Part| types.as_scalar(part.ty).map(|scalar| &scalar.kind);
        let is_valid = |it: &&Named| kind_of(it.1) == Some(&ScalarKind::Boolean) && suggests(it.0, names::VALID);
        if let Some(&(_, flag)) = candidates.iter().find(is_valid) {
            return Some(Kind::OnePlace { flag, empty: Some(0) });
        }
        let tagged = candidates.iter().find_map(|&(name, flag)| {
            let ScalarKind::Enum(values) = kind_of(flag)? else { return None };
            let empty = values.iter().position(|value| suggests(value, names::NO_MESSAGE));
            (empty.is_some() || suggests(name, names::KIND))
                .then_some(Kind::OnePlace { flag, empty: empty.map(|it| it as i64) })
        });
        let &(_, flag) = candidates.first()?;
        let is_flag = holder.is_hinted && !has_array && kind_of(flag).is_some();
        let is_hinted_counter = self.model.channels.iter().any(|hint| hint.length.as_deref() == Some(holder.name));
        let empty = (kind_of(flag) == Some(&ScalarKind::Boolean)).then_some(0);
        tagged.or((is_flag && !is_hinted_counter).then_some(Kind::OnePlace { flag, empty }))
    }
}
