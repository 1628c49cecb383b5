//! An engine that tests another against the interpreter, state for state.

use std::fmt::Debug;

use unweave_model::{Engine, Faulted, Firing, InstanceId, Interpreter, PropertyId, Span, Successors, Unexpanded};

/// Runs everything on both. A disagreement is reported, and then counts as a fault, which ends the search.
pub struct CrossCheck {
    tested: Box<dyn Engine>,
    reference: Interpreter,
    report: Box<dyn Fn(String)>,
    has_disagreed: bool,
}

impl CrossCheck {
    /// Both engines run the same model.
    pub fn new(tested: Box<dyn Engine>, reference: Interpreter, report: Box<dyn Fn(String)>) -> Self {
        Self { tested, reference, report, has_disagreed: false }
    }

    fn agree<T: PartialEq + Debug, E: PartialEq + Debug + From<Faulted>>(
        &mut self,
        what: &str,
        state: &[u64],
        run: impl Fn(&mut dyn Engine) -> Result<T, E>,
    ) -> Result<T, E> {
        let tested = run(&mut *self.tested);
        let reference = run(&mut self.reference);
        let covers = (0..self.reference.model().properties.len()).map(PropertyId::new);
        let same_covers = covers.into_iter().all(|id| self.tested.covered(id) == self.reference.covered(id));
        if tested != reference || !same_covers && reference.is_ok() {
            let model = self.reference.model();
            let values = model
                .cells()
                .into_iter()
                .filter_map(|cell| Some(format!("{} = {}", cell.path, cell.show(&model.types, state)?)));
            (self.report)(format!(
                "The engines disagree on {what}: compiled code gives {tested:x?} and the interpreter {reference:x?}, \
                 where {}.",
                values.collect::<Vec<_>>().join(", ")
            ));
            self.has_disagreed = true;
        }
        if self.has_disagreed { Err(Faulted.into()) } else { reference }
    }
}

impl Engine for CrossCheck {
    fn expand(&mut self, state: &[u64], out: &mut Successors) -> Result<(), Unexpanded> {
        for instance in self.reference.instances().ids() {
            _ = self.fire(instance, state, &mut state.to_vec());
        }
        let (labels, states, idle, discarded) = self.agree("the successors", state, |engine| {
            let mut found = Successors::new(state.len());
            engine.expand(state, &mut found)?;
            Ok::<_, Unexpanded>((
                found.moved.labels().to_vec(),
                found.moved.flat().to_vec(),
                found.idle,
                found.discarded,
            ))
        })?;
        labels.into_iter().zip(states.chunks(state.len())).for_each(|(label, state)| out.moved.push(label, state));
        out.idle.extend(idle);
        out.discarded.extend(discarded);
        Ok(())
    }

    fn fire(&mut self, instance: InstanceId, state: &[u64], next: &mut [u64]) -> Result<Firing, Faulted> {
        let (firing, successor) = self.agree(&format!("rule instance {}", instance.0), state, |engine| {
            let mut next = state.to_vec();
            let firing = engine.fire(instance, state, &mut next)?;
            Ok::<_, Faulted>((firing, if firing == Firing::Moved { next } else { state.to_vec() }))
        })?;
        next.copy_from_slice(&successor);
        Ok(firing)
    }

    fn inspect(&mut self, state: &[u64]) -> Result<Option<PropertyId>, Faulted> {
        self.agree("the properties", state, |engine| engine.inspect(state))
    }

    fn is_valid_end(&mut self, state: &[u64]) -> Result<bool, Faulted> {
        self.agree("a valid end", state, |engine| engine.is_valid_end(state))
    }

    fn observe(&mut self, state: &[u64], truths: &mut [u64]) -> Result<(), Faulted> {
        let agreed = self.agree("the observed conditions", state, |engine| {
            let mut truths = truths.to_vec();
            engine.observe(state, &mut truths).map(|()| truths)
        })?;
        truths.copy_from_slice(&agreed);
        Ok(())
    }

    fn covered(&self, cover: PropertyId) -> bool {
        self.reference.covered(cover)
    }

    fn statements_run(&self) -> Vec<Span> {
        self.reference.statements_run()
    }

    fn take_output(&mut self) -> String {
        self.reference.take_output()
    }
}
