//! Finds the right spelling for a beginner's mistake.
//!
//! `murphi.txt` and `promela.txt` list what people write who know another language. The front ends know nothing of
//! this. Each line that fits near the first error is tried on a copy of the text, which is translated again. A fix is
//! offered only if the error's statement then reads without a fault.

mod pattern;
mod rewrite;
mod table;
mod tokens;
mod unclosed;

use std::ops::Range;

use serde::Serialize;
use ts_rs::TS;
use unweave_model::Span;
use unweave_model::source::{self, File, Severity};

use super::diagnostic::printable;
use super::{Diagnostic, Location, Source};
use rewrite::Rewrite;
use table::Candidate;
use tokens::Tokens;

/// The most translations that are spent on one fix, and the most text that they read together.
const MOST_TRIALS: usize = 64;
const MOST_BYTES: usize = 1 << 20;
/// How many mistakes one statement may have.
const MOST_MISTAKES: usize = 8;
/// How many blocks are tried as the one that was left open.
const MOST_CLOSINGS: usize = 3;
/// How far a text gets that has no error.
const ACCEPTED: usize = usize::MAX;

/// A change to the text that removes an error.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Fix {
    /// What it does, such as "Write `==>`".
    pub label: String,
    /// All in one file and in the order of its text. Their locations are those before any of them is made.
    pub edits: Vec<Edit>,
}

/// Puts `text` in place of what is at `location`.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Edit {
    pub location: Location,
    pub text: String,
}

impl Source {
    /// Diagnostics with an error among them, as reports carry them. The first error has a fix, if one is found.
    ///
    /// It stays a function of its own, so that the page's starter module can leave it out.
    #[inline(never)]
    pub(super) fn render_errors_with_fix(
        &self,
        mut diagnostics: Vec<source::Diagnostic>,
        constants: &[(String, String)],
    ) -> Vec<Diagnostic> {
        for diagnostic in &mut diagnostics {
            let Some(written) = diagnostic.span.map(|span| self.text(span)) else { continue };
            if table::suggestion(diagnostic).is_some_and(|name| table::is_false_friend(self.language, written, name)) {
                diagnostic.help = None;
            }
        }
        let trials = (MOST_BYTES / self.text.len().max(1)).min(MOST_TRIALS);
        let mut search = Search { source: self, constants, trials };
        let found = first_error(&diagnostics).and_then(|index| {
            let files = self.positions.lines.files();
            let draft = Draft { text: &self.text, files, horizon: 0, written: Vec::new(), fixes: 0 };
            Some((index, search.best(draft, &diagnostics[index])?.0))
        });
        let mut rendered: Vec<_> = diagnostics.into_iter().map(|diagnostic| self.render(diagnostic)).collect();
        if let Some((index, Candidate { rewrite, advice })) = found {
            let edit = |it: rewrite::Replacement| Edit {
                location: self.locate(Span { start: it.bytes.start as u32, end: it.bytes.end as u32 }),
                text: it.text,
            };
            let error = &mut rendered[index];
            error.help = advice.map(String::from).or(error.help.take());
            let edits = rewrite.replacements.into_iter().map(edit).collect();
            error.fix = Some(Fix { label: printable(&rewrite.label), edits });
        }
        rendered
    }
}

/// An error that has no place comes last.
fn first_error(diagnostics: &[source::Diagnostic]) -> Option<usize> {
    let errors = (0..diagnostics.len()).filter(|&index| diagnostics[index].severity == Severity::Error);
    errors.min_by_key(|&index| diagnostics[index].span.map_or(u32::MAX, |span| span.start))
}

struct Search<'a> {
    source: &'a Source,
    constants: &'a [(String, String)],
    /// The translations that are left.
    trials: usize,
}

/// The text after some fixes.
struct Draft<'a> {
    text: &'a str,
    files: &'a [File],
    /// No error may be left up to this offset.
    horizon: usize,
    /// What the last fix wrote. If that needs mending, the fix was wrong.
    written: Vec<Range<usize>>,
    fixes: usize,
}

impl Search<'_> {
    /// The candidate after which the text reads furthest, and how far that is. It must read beyond the error's statement.
    fn best(&mut self, mut draft: Draft, error: &source::Diagnostic) -> Option<(Candidate, usize)> {
        // Reaching a limit is slow, and no matter of spelling.
        if self.trials == 0 || draft.fixes == MOST_MISTAKES || error.message.contains("the limit of") {
            return None;
        }
        let start = error.span.map_or(draft.text.len(), |span| span.start as usize);
        let file = draft.files.iter().rfind(|file| file.span.start as usize <= start)?.span;
        let end = error.span.map_or(start, |span| span.end.min(file.end) as usize);
        draft.text.get(start..end)?;
        let tokens = Tokens::new(draft.text, file.start as usize..file.end as usize, self.source.language);
        draft.horizon = draft.horizon.max(end_of_statement(&tokens, start));
        let mut candidates = Vec::new();
        // After another fix, a block may be open only because that fix was wrong.
        if draft.fixes == 0 && error.message.starts_with("expected ") {
            let closings = unclosed::closings(self.source.language, &tokens, tokens.index_at(start));
            candidates.extend(closings.take(MOST_CLOSINGS).map(|rewrite| Candidate { rewrite, advice: None }));
        }
        candidates.extend(table::candidates(self.source.language, &tokens, error, start..end));
        candidates.retain(|it| !draft.written.iter().any(|bytes| it.rewrite.touches(bytes)));
        let mut best: Option<(Candidate, usize)> = None;
        for candidate in candidates {
            let Some(reach) = self.reach(&draft, error, &candidate.rewrite) else { continue };
            if reach == ACCEPTED {
                return Some((candidate, reach));
            }
            best = Some(match best {
                Some((likelier, furthest)) if reach <= furthest => (likelier, furthest),
                // The likelier one may have stopped only at the next mistake.
                Some((likelier, _)) => {
                    let further = Draft { horizon: reach, written: Vec::new(), ..draft };
                    self.reach(&further, error, &likelier.rewrite).map_or((candidate, reach), |it| (likelier, it))
                }
                None => (candidate, reach),
            });
        }
        best
    }

    /// How far the text reads after a rewrite, as an offset into the text before it.
    fn reach(&mut self, draft: &Draft, mended: &source::Diagnostic, rewrite: &Rewrite) -> Option<usize> {
        self.trials = self.trials.checked_sub(1)?;
        let text = &rewrite.apply(draft.text);
        let changed = rewrite.replacements.first()?.bytes.start as u32;
        let moved = |offset: u32| rewrite.forward(offset as usize) as u32;
        let files = &mut draft.files.to_vec();
        for File { span, .. } in files.iter_mut().filter(|file| file.span.end >= changed) {
            span.start = if span.start > changed { moved(span.start) } else { span.start };
            span.end = moved(span.end);
        }
        let diagnostics = self.source.translate_text(text, files, self.constants, &[]).diagnostics;
        let Some(error) = first_error(&diagnostics).map(|index| &diagnostics[index]) else { return Some(ACCEPTED) };
        let horizon = rewrite.forward(draft.horizon);
        let written = rewrite.written();
        let mut reach = error.span.map_or(text.len(), |span| span.start as usize);
        let is_same =
            error.message == mended.message && error.span.map(|it| it.start) == mended.span.map(|it| moved(it.start));
        if is_same || written.iter().any(|bytes| bytes.contains(&reach)) {
            return None;
        } else if reach <= horizon {
            reach = self.best(Draft { text, files, horizon, written, fixes: draft.fixes + 1 }, error)?.1;
        }
        Some(if reach == ACCEPTED { reach } else { rewrite.backward(reach) })
    }
}

/// The start of the first token after the statement or the line. A fix that leaves something open shows there.
fn end_of_statement(tokens: &Tokens, offset: usize) -> usize {
    let ends = |&next: &usize| tokens.get(next).starts_line || tokens.get(next - 1).is(";");
    let next = (tokens.index_at(offset) + 1..).find(ends).unwrap_or_default();
    if tokens.get(next - 1).is(";") { tokens.get(next - 1).start } else { tokens.get(next).start }
}
