//! Guesses lemmas. Nothing here has to be right, since the checker confirms the result.
//!
//! It works backwards, as Cubicle's BRAB does. Where a rule breaks a claim, the state before it is ruled out by the
//! shortest lemma that the sample allows, which becomes a claim in turn. A state that no lemma can rule out joins the
//! sample, and so do its successors, which refutes the lemmas that were wrong.

mod cube;
mod generalise;
mod induction;
mod sample;
mod vocabulary;
mod wording;

use std::rc::Rc;

use unweave_model::{Arrange, Firing, InstanceId, Interpreter};

use crate::{Counterexample, Cutoffs, Family, Obstacle, SizedModel};
use cube::{Atom, Cube, Literal, Term};
use generalise::Suspect;
use induction::{Answer, Claim, Induction};
use sample::Sample;
use vocabulary::Vocabulary;

/// The states that are expanded at each of the first sizes, in steps of [`EXPANSIONS`].
const SAMPLING_STEPS: [u32; 4] = [8, 80, 60, 30];
const EXPANSIONS: u32 = 250;

/// The work, and the number of guesses, after which the search gives up.
const BUDGET: u64 = 1_200_000_000;
const GUESSES: usize = 3000;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Standing {
    Open,
    /// Every rule keeps it where these claims hold.
    Kept(Vec<usize>),
    Refuted,
}

pub(crate) struct Search {
    family: Rc<dyn Family>,
    sized: Rc<SizedModel>,
    cutoffs: Cutoffs,
    samples: Vec<Sample>,
    /// How many of the first sizes have been sampled, and the steps taken at the next.
    sampled: (usize, u32),
    inductions: Vec<Induction>,
    /// First that nothing faults, then the invariants, then that each field is defined, then the other lemmas.
    claims: Vec<Claim>,
    standings: Vec<Standing>,
    /// The lemmas below this index have yet to be tried for whether the proof can do without them.
    unpruned: usize,
    by_symmetry: bool,
    /// The latest step that breaks one of the model's own claims.
    counterexample: Option<Rc<Counterexample>>,
}

impl Search {
    pub fn new(family: Rc<dyn Family>) -> Result<Self, Obstacle> {
        let sized = Rc::new(family.sized(&[]).map_err(Obstacle::Outside)?);
        let cutoffs = Cutoffs::new(&sized.model, &sized.sizing).map_err(Obstacle::Outside)?;
        let claims: Vec<_> =
            [Claim::NoFault].into_iter().chain((0..cutoffs.is_assumed.len()).map(Claim::Invariant)).collect();
        Ok(Self {
            family,
            sized,
            by_symmetry: !cutoffs.literals.is_ordered,
            cutoffs,
            samples: Vec::new(),
            sampled: (0, 0),
            inductions: Vec::new(),
            standings: vec![Standing::Open; claims.len()],
            claims,
            unpruned: usize::MAX,
            counterexample: None,
        })
    }

    fn work(&self) -> u64 {
        generalise::work(&self.samples) + self.inductions.iter().map(|each| each.symbolic.circuit.work()).sum::<u64>()
    }

    /// Does a little more, and gives the work that it took.
    pub fn step(&mut self) -> Result<u64, Obstacle> {
        let before = self.work();
        if self.sampled.0 < SAMPLING_STEPS.len() {
            self.sample()?;
        } else if self.inductions.iter_mut().any(Induction::prepare) {
            // That encoded a rule instance, which is a step's work.
        } else if let Some(goal) = self.needed().into_iter().find(|&claim| self.standings[claim] == Standing::Open) {
            if before > BUDGET || self.claims.len() > GUESSES {
                return Err(self.obstacle(self.inductions[0].size));
            }
            self.unpruned = usize::MAX;
            self.prove(goal)?;
        } else {
            self.prune();
        }
        Ok(self.work() - before)
    }

    /// The lemmas, once they are inductive at the sizes that were tried, and none is to spare.
    pub fn lemmas(&self) -> Option<Vec<String>> {
        let needed = (self.unpruned == 0).then(|| self.needed())?;
        let cubes: Vec<_> = needed.into_iter().filter_map(|claim| self.cube(claim)).collect();
        Some(wording::lemmas(&self.samples[0].vocabulary, &cubes))
    }

    /// The number of lemmas that the proof so far needs.
    pub fn guesses(&self) -> u32 {
        (self.needed().len() - self.first_lemma()) as u32
    }

    /// Goes on until the lemmas are inductive at this size too.
    pub fn include_size(&mut self, size: u32) -> Result<(), Obstacle> {
        if self.inductions.iter().all(|induction| induction.size != size) {
            let sample = self.sample_of(size)?;
            self.inductions.push(Induction::new(size, self.samples[sample].vocabulary.clone()));
            self.refute_by(sample);
        } else if !std::mem::take(&mut self.by_symmetry) {
            return Err(Obstacle::TooHard { size, code: None });
        }
        self.standings
            .iter_mut()
            .filter(|standing| **standing != Standing::Refuted)
            .for_each(|each| *each = Standing::Open);
        self.unpruned = usize::MAX;
        Ok(())
    }

    fn first_lemma(&self) -> usize {
        1 + self.cutoffs.is_assumed.len()
    }

    fn cube(&self, claim: usize) -> Option<&Cube> {
        if let Claim::Lemma(cube) = &self.claims[claim] { Some(cube) } else { None }
    }

    fn sample_of(&mut self, size: u32) -> Result<usize, Obstacle> {
        if let Some(known) = self.samples.iter().position(|sample| sample.size == size) {
            return Ok(known);
        }
        let model = self.family.at(size, &[]).ok_or(Obstacle::Untranslatable { size })?;
        let vocabulary = Rc::new(Vocabulary::new(self.sized.clone(), model.clone()));
        self.samples
            .push(Sample::new(size, vocabulary, self.family.engine(model)).ok_or(Obstacle::WrongStart { size })?);
        Ok(self.samples.len() - 1)
    }

    fn sample(&mut self) -> Result<(), Obstacle> {
        let (index, steps) = self.sampled;
        let first = self.family.first_size();
        self.sample_of(first + index as u32)?;
        let goes_on = self.samples[index].grow(EXPANSIONS) && steps + 1 < SAMPLING_STEPS[index];
        self.sampled = if goes_on { (index, steps + 1) } else { (index + 1, 0) };
        if self.sampled.0 == SAMPLING_STEPS.len() {
            self.guess_defined();
            self.include_size(first + 2)?;
        }
        Ok(())
    }

    /// Guesses that each field is always defined. Those that are not will be refuted by the sample.
    fn guess_defined(&mut self) {
        let vocabulary = self.samples[0].vocabulary.clone();
        for (field, details) in (0..).zip(&vocabulary.fields) {
            let literal = Literal { atom: Atom::Undefined(Term { field, variables: [0, 1] }), is_positive: true };
            self.add(Cube { sorts: details.indices.iter().map(|index| index.0).collect(), literals: vec![literal] });
        }
        (0..self.samples.len()).for_each(|sample| self.refute_by(sample));
    }

    fn add(&mut self, cube: Cube) {
        self.claims.push(Claim::Lemma(cube));
        self.standings.push(Standing::Open);
    }

    /// Drops the lemmas that a sample refutes, and opens the claims that rested on them.
    fn refute_by(&mut self, sample: usize) {
        for claim in 0..self.claims.len() {
            if let Claim::Lemma(cube) = &self.claims[claim]
                && self.standings[claim] != Standing::Refuted
                && self.samples[sample].find(&cube.sorts, &cube.literals).is_some()
            {
                self.standings[claim] = Standing::Refuted;
                self.dependents(claim).into_iter().for_each(|dependent| self.standings[dependent] = Standing::Open);
            }
        }
    }

    fn dependents(&self, claim: usize) -> Vec<usize> {
        let rests = |other: &usize| matches!(&self.standings[*other], Standing::Kept(on) if on.contains(&claim));
        (0..self.claims.len()).filter(rests).collect()
    }

    /// The model's own claims and all that they rest on, nearest first.
    fn needed(&self) -> Vec<usize> {
        let mut needed: Vec<_> = (0..self.first_lemma()).collect();
        let mut is_listed = vec![false; self.claims.len()];
        is_listed[..needed.len()].fill(true);
        let mut next = 0;
        while let Some(&claim) = needed.get(next) {
            let mut on = if let Standing::Kept(on) = &self.standings[claim] { on.clone() } else { Vec::new() };
            // A lemma reads better if it need not test whether what it speaks of is defined.
            let terms = self.cube(claim).into_iter().flat_map(|cube| &cube.literals).flat_map(|it| it.atom.terms());
            on.extend(terms.map(|term| self.first_lemma() + term.field as usize).filter(|&it| self.may_assume(it)));
            needed.extend(on.into_iter().filter(|&other| !std::mem::replace(&mut is_listed[other], true)));
            next += 1;
        }
        needed
    }

    fn may_assume(&self, claim: usize) -> bool {
        match self.claims[claim] {
            Claim::NoFault => false,
            Claim::Invariant(index) => self.cutoffs.is_assumed[index],
            Claim::Lemma(_) => self.standings[claim] != Standing::Refuted,
        }
    }

    /// The hypotheses that keep a claim at every size, or else the first other answer with the index of its size.
    fn ask(&mut self, goal: usize, hypotheses: &[usize]) -> Result<Vec<usize>, (usize, Answer)> {
        let mut used = Vec::new();
        for (index, induction) in self.inductions.iter_mut().enumerate() {
            match induction.ask(&self.claims, goal, hypotheses, self.by_symmetry) {
                Answer::Kept(core) => used.extend(core),
                other => return Err((index, other)),
            }
        }
        Ok(used)
    }

    fn prove(&mut self, goal: usize) -> Result<(), Obstacle> {
        let hypotheses: Vec<_> = (0..self.claims.len()).filter(|&claim| self.may_assume(claim)).collect();
        let (index, answer) = match self.ask(goal, &hypotheses) {
            Ok(used) => {
                self.standings[goal] = Standing::Kept(used);
                return Ok(());
            }
            Err(failure) => failure,
        };
        let size = self.inductions[index].size;
        let Answer::Broken { instance, state, cells } = answer else {
            return Err(Obstacle::TooHard { size, code: None });
        };
        let vocabulary = self.inductions[index].vocabulary.clone();
        let layout = self.inductions[index].symbolic.cells.clone();
        if goal < self.first_lemma() {
            self.note_counterexample(size, &vocabulary, instance, &state)?;
        }
        let matters = |offset| cells.as_ref().is_none_or(|cells| cells.contains(layout.at(offset)));
        let suspect =
            Suspect { vocabulary: &vocabulary, literals: self.cutoffs.literals, state: &state, matters: &matters };
        let likenesses = match suspect.generalise(&mut self.samples) {
            Ok(cube) => {
                self.add(cube);
                return Ok(());
            }
            Err(likenesses) => likenesses,
        };
        // The same step is likely to refute the lemma from a state that is really reachable.
        likenesses.iter().for_each(|(sample, found)| self.samples[*sample].expand(&found.state));
        (0..self.samples.len()).for_each(|sample| self.refute_by(sample));
        if self.standings[goal] == Standing::Refuted {
            return Ok(());
        }
        if let Ok(cube) = (Suspect { matters: &|_| true, ..suspect }).generalise(&mut self.samples) {
            self.add(cube);
            return Ok(());
        }
        let sample = self.sample_of(size)?;
        let mut next = state.clone();
        _ = Interpreter::new(vocabulary.model.clone()).try_rule(instance, &state, &mut next);
        self.samples[sample].add(&next);
        self.samples[sample].grow(EXPANSIONS);
        self.refute_by(sample);
        if self.standings[goal] == Standing::Refuted { Ok(()) } else { Err(self.obstacle(size)) }
    }

    /// Replays on the interpreter a step that the solver found to break one of the model's own claims.
    fn note_counterexample(
        &mut self,
        size: u32,
        vocabulary: &Vocabulary,
        instance: InstanceId,
        state: &[u64],
    ) -> Result<(), Obstacle> {
        let model = vocabulary.model.clone();
        let mut interpreter = Interpreter::new(model.clone());
        let mut next = state.to_vec();
        let after = match interpreter.try_rule(instance, state, &mut next) {
            Err(fault) => Err(fault),
            Ok(Firing::Moved | Firing::Idle) if !matches!(interpreter.try_properties(&next), Ok(None)) => Ok(next),
            Ok(_) => {
                let rule = &model.rules[interpreter.instances().locate(instance).0.index()];
                return Err(Obstacle::TooHard { size, code: Some(rule.span) });
            }
        };
        self.counterexample = Some(Rc::new(Counterexample { size, model, instance, before: state.to_vec(), after }));
        Ok(())
    }

    fn obstacle(&self, size: u32) -> Obstacle {
        self.counterexample.clone().map_or(Obstacle::TooHard { size, code: None }, Obstacle::NotInductive)
    }

    /// Tries to keep one more claim without the latest lemma that is not yet known to be needed.
    fn prune(&mut self) {
        let mut needed = self.needed();
        let first = self.first_lemma() + self.samples[0].vocabulary.fields.len();
        let candidates = needed.iter().copied().filter(|&claim| claim >= first && claim < self.unpruned);
        let Some(lemma) = candidates.max() else {
            self.unpruned = 0;
            return;
        };
        let dependent = self.dependents(lemma).into_iter().find(|claim| *claim != lemma && needed.contains(claim));
        needed.retain(|&claim| claim != lemma && self.may_assume(claim));
        needed.arrange();
        match dependent.map(|dependent| (dependent, self.ask(dependent, &needed))) {
            Some((dependent, Ok(used))) => self.standings[dependent] = Standing::Kept(used),
            _ => self.unpruned = lemma,
        }
    }
}
