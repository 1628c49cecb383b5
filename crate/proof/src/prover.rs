//! Searches for lemmas, has the checker confirm them, and searches on at any size at which it refuses them.

use std::rc::Rc;

use crate::checker::{Checker, Refusal};
use crate::search::Search;
use crate::{Family, Obstacle};

/// What the checker has confirmed.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The largest size that had to be checked.
    pub cutoff: u32,
    /// Conditions in Murphi, which together with the model's invariants are inductive at every size.
    pub lemmas: Vec<String>,
}

/// How far a [`Prover`] has come.
#[derive(Clone, Debug)]
pub enum Status {
    Searching { lemmas: u32 },
    Checking { lemmas: u32, size: u32, cutoff: u32 },
    Proved(Proof),
    Unproved(Obstacle),
}

/// An attempt at a proof, which advances in bounded steps.
pub struct Prover {
    family: Rc<dyn Family>,
    search: Option<Search>,
    /// With the lemmas that it was given.
    checker: Option<(Checker, Vec<String>)>,
    result: Option<Status>,
}

impl Prover {
    /// Has done nothing yet.
    pub fn new(family: Rc<dyn Family>) -> Self {
        Self { family, search: None, checker: None, result: None }
    }

    /// Does a little more, and gives the work that it took, in the units of the encoding.
    pub fn step(&mut self) -> u64 {
        if self.result.is_some() {
            return 0;
        }
        let work = self.try_step().unwrap_or_else(|obstacle| {
            self.result = Some(Status::Unproved(obstacle));
            0
        });
        if self.result.is_some() {
            self.search = None;
            self.checker = None;
        }
        work
    }

    fn try_step(&mut self) -> Result<u64, Obstacle> {
        let Some(search) = &mut self.search else {
            // Lemmas only raise the cutoff, so what the checker cannot take without any needs no search.
            Checker::new(self.family.clone(), Vec::new())?;
            self.search = Some(Search::new(self.family.clone())?);
            return Ok(0);
        };
        let Some((checker, lemmas)) = &mut self.checker else {
            let work = search.step()?;
            if let Some(lemmas) = search.lemmas() {
                self.checker = Some((Checker::new(self.family.clone(), lemmas.clone())?, lemmas));
            }
            return Ok(work);
        };
        match checker.step() {
            Ok(work) => {
                let proof = || Status::Proved(Proof { cutoff: checker.cutoff(), lemmas: lemmas.clone() });
                self.result = checker.has_confirmed().then(proof);
                Ok(work)
            }
            Err(Refusal::Obstacle(obstacle)) => Err(obstacle),
            Err(Refusal::NotInductive { size }) => {
                self.checker = None;
                search.include_size(size).map(|()| 0)
            }
        }
    }

    /// What it is doing, or how it has ended.
    pub fn status(&self) -> Status {
        match (&self.result, &self.checker) {
            (Some(result), _) => result.clone(),
            (None, Some((checker, lemmas))) => {
                Status::Checking { lemmas: lemmas.len() as u32, size: checker.size(), cutoff: checker.cutoff() }
            }
            (None, None) => Status::Searching { lemmas: self.search.as_ref().map_or(0, Search::guesses) },
        }
    }
}
