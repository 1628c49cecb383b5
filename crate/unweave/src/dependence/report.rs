//! What `unweave deps` and the page's Dependence tab show. The TypeScript types are generated from these.

use serde::Serialize;
use ts_rs::TS;

use crate::NamedValue;
use crate::language::{Diagnostic, Location};
use crate::trace::{Change, Step};

/// How a model's rules bear on each other.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Dependence {
    /// The version of this format.
    pub version: u32,
    /// Whether the model or the options are wrong, or the model is too large. The diagnostics say why.
    pub rejected: bool,
    /// False if the analysis was stopped or ran out of its budget, which leaves more pairs unknown.
    pub complete: bool,
    pub rules: Vec<RuleAccess>,
    /// Pairs of rules that are not listed are independent by syntax.
    pub pairs: Vec<RulePair>,
    /// Facts about every reachable state that were found, proved and used.
    pub facts: Vec<String>,
    /// The number of reachable states in which witnesses were looked for.
    pub sampled: u32,
    /// Set if a smaller size was analysed, whose answers hold for this one. Instances and witnesses are of that size.
    pub carried_over: Option<CarriedOver>,
    pub audit: Option<AuditResult>,
    pub diagnostics: Vec<Diagnostic>,
    pub notes: Vec<String>,
    pub seconds: f64,
}

impl Dependence {
    pub(crate) const VERSION: u32 = 1;
}

/// A scalarset that was analysed at another size.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CarriedOver {
    pub scalarset: String,
    pub analysed: u32,
    pub actual: u32,
}

/// What came of testing every claim on reachable states.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct AuditResult {
    pub states: u32,
    /// Whether those were all.
    pub exhaustive: bool,
    pub claims: u64,
    /// The first claim that did not hold. That would be a bug in Unweave.
    pub failure: Option<String>,
}

/// What one rule touches.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct RuleAccess {
    pub name: String,
    pub location: Location,
    /// The parameters of each instance, such as `c = Client_1`.
    pub instances: Vec<String>,
    /// Names of variables.
    pub reads: Vec<String>,
    pub writes: Vec<String>,
    /// What it uses and what it can change, down to fields such as `cache[].state`. What it only copies back is left out.
    pub read_fields: Vec<String>,
    pub written_fields: Vec<String>,
    pub visibility: Visibility,
}

/// Whether a rule can turn a bad state into a good one, and so must not go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Visibility {
    /// It writes nothing that a property reads.
    Syntax,
    /// It does, but SAT shows that to be harmless.
    Sat,
    Visible,
}

/// Whether the order of two rule instances can matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Relation {
    /// Independent: neither writes what the other touches.
    Syntax,
    /// Independent, but only SAT shows it.
    Sat,
    /// Not settled, so it counts as dependent.
    Unknown,
    Dependent,
}

/// Two rules, or a rule with itself, of which some instances share a variable.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RulePair {
    /// Indices of rules; the first is not after the second.
    pub first: u32,
    pub second: u32,
    /// The worst of the cases.
    pub relation: Relation,
    pub cases: Vec<PairCase>,
}

/// The pairs of instances that have one pattern of parameters and one answer.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct PairCase {
    /// Such as `same c` or `different c`. It is empty if no parameters are comparable.
    pub pattern: String,
    pub relation: Relation,
    /// One sentence.
    pub reason: String,
    pub count: u32,
    /// The first 256 pairs, as indices into each rule's `instances`.
    pub instances: Vec<[u32; 2]>,
    /// Names of the variables that one writes and the other touches. Syntax alone calls them dependent if there are any.
    pub shared: Vec<String>,
    /// The fields that one can change and the other uses or changes.
    pub shared_fields: Vec<String>,
    pub first_may_enable_second: bool,
    pub second_may_enable_first: bool,
    /// Indices of the facts that the proof rests on.
    pub facts: Vec<u32>,
    /// Whether it rests on a `--@ strengthen` hint, which only a search can check.
    pub uses_hint: bool,
    pub witness: Option<Witness>,
    pub suggestion: Option<Suggestion>,
}

/// A state in which the order matters, with both orders.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Witness {
    /// Whether a concrete run reached it. If not, it may be unreachable.
    pub met: bool,
    /// The variables that either instance touches.
    pub state: Vec<NamedValue>,
    /// The first rule and then the second; the second and then the first.
    pub orders: [Order; 2],
    /// Where the two orders end differently: `before` is the value after the first order, `after` after the second.
    pub differences: Vec<Change>,
}

/// One side of a witness's diamond.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Order {
    pub steps: [Step; 2],
    /// What comes of the later step.
    pub outcome: StepOutcome,
    /// The fault, if it fails.
    pub message: Option<String>,
}

/// What comes of trying a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum StepOutcome {
    Fires,
    Disabled,
    /// It changes nothing.
    Idle,
    /// An assumption discards its successor.
    Discarded,
    Fails,
}

/// A hint that would rule the witness out. It holds in every sampled state, but is not proved.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Suggestion {
    /// The index of the rule to put it before.
    pub rule: u32,
    /// The whole line, starting with `--@ strengthen`.
    pub line: String,
}
