//! The option `workers`, and the side of a check that runs on each further worker.

use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use unweave_search::Budget;
use unweave_search::mailbox::Mailbox;
use unweave_strategy::Team;

use crate::language::Source;
use crate::setup::Setup;
use crate::{Bytes, Host, Options};

/// More cores than these gain little, and a tab should leave some to the rest of the machine.
const MOST_BY_DEFAULT: usize = 8;

/// How many workers share a search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Workers {
    /// One at first, and one for each core once the search has shown itself large.
    #[default]
    Auto,
    /// So many, from the first state.
    Exactly(usize),
}

impl Workers {
    pub const MOST: usize = 32;

    /// Why they cannot use so much memory, if they cannot.
    pub(crate) fn check_memory(self, memory: Bytes) -> Result<(), String> {
        let Self::Exactly(workers) = self else { return Ok(()) };
        let needed = needed_for(memory);
        let most = Bytes(Budget::MOST_FOR_ONE_WORKER);
        if needed <= workers {
            return Ok(());
        }
        Err(format!("A budget of {memory} needs {needed} workers, as WebAssembly lets each use at most {most}."))
    }

    /// The team of a check on this host, unless it stays on one worker.
    pub(crate) fn team(self, memory: Bytes, host: &Host, translation: usize) -> Option<Team> {
        let workers = match self {
            Self::Auto => host.cores.min(MOST_BY_DEFAULT).max(needed_for(memory)),
            Self::Exactly(workers) => workers,
        };
        let mailbox = host.mailbox.clone().filter(|_| workers > 1)?;
        Some(Team { mailbox, workers, is_eager: self != Self::Auto, translation })
    }
}

fn needed_for(memory: Bytes) -> usize {
    memory.0.div_ceil(Budget::MOST_FOR_ONE_WORKER) as usize
}

impl FromStr for Workers {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().parse() {
            Ok(workers @ 1..=Self::MOST) => Ok(Self::Exactly(workers)),
            _ if text.trim() == "auto" => Ok(Self::Auto),
            _ => Err(format!("The option workers takes auto or a number from 1 to {}, not {text:?}.", Self::MOST)),
        }
    }
}

impl Serialize for Workers {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Auto => output.serialize_str("auto"),
            Self::Exactly(workers) => output.serialize_u32(workers as u32),
        }
    }
}

impl<'de> Deserialize<'de> for Workers {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        crate::quantity::text(input)?.parse().map_err(serde::de::Error::custom)
    }
}

/// A further worker of a [`Check`](crate::Check). It never ends by itself.
///
/// When the check's mailbox asks for workers, the host makes one of these on each, with the same source and options.
/// It then carries buffers between all the mailboxes, and ends the check if any worker fails.
pub struct Assistant(unweave_strategy::Assistant);

impl Assistant {
    /// The model is read with the first assignment.
    pub fn new(source: &str, options: Options, host: Host, mailbox: Mailbox) -> Self {
        let source = Source::with_files(source, &options);
        let read_model = move |processes| {
            let mut source = source.clone();
            source.processes = processes;
            let (setup, _) = Setup::from_source(source, options.clone(), host.clone());
            setup.expect("the coordinator has accepted the same model").context
        };
        Self(unweave_strategy::Assistant::new(mailbox, Box::new(read_model)))
    }

    /// Does about as much work as expanding `work` states takes. Its mailbox then says whether it is waiting.
    pub fn advance(&mut self, work: u64) {
        self.0.advance(work);
    }
}
