//! Finds the files that `#include` names among those of the request, and keeps track of those being read.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_model::Span;
use unweave_model::source::{self, Diagnostic, File, Request, normal_path};

use super::{Token, tokens};

/// The files of a request, each known by its index.
pub struct Includes<'a> {
    source: &'a str,
    files: Vec<File>,
    by_path: FxHashMap<String, usize>,
    /// The tokens of each file that has been entered.
    tokens: Vec<Option<Rc<[Token]>>>,
    /// For each file, whether it has said `#pragma once`.
    once: Vec<bool>,
    /// The files being read, outermost first, each with the name in the `#include` that led to it.
    open: Vec<(usize, Span)>,
}

impl<'a> Includes<'a> {
    pub fn new(request: &Request<'a>) -> Self {
        let files = request.lines().files().to_vec();
        let paths =
            files.iter().enumerate().filter_map(|(index, file)| Some((normal_path(file.name.as_ref()?), index)));
        Self {
            source: request.source,
            by_path: paths.collect(),
            tokens: vec![None; files.len()],
            once: vec![false; files.len()],
            open: Vec::new(),
            files,
        }
    }

    pub fn main_file(&self) -> usize {
        self.files.len() - 1
    }

    /// The file that the current one means by `written`, or else the path that is missing.
    pub fn find(&self, written: &str) -> Result<usize, String> {
        let path = self.files[self.current()].resolve(written);
        self.by_path.get(&normal_path(&path)).copied().ok_or(path)
    }

    /// The error for a path that [`Self::find`] gave.
    pub fn missing(&self, path: &str, span: Span) -> Diagnostic {
        let others = self.files[..self.main_file()].iter().filter_map(|file| file.name.as_deref());
        Diagnostic::error(format!("the included file `{path}` is missing"), span)
            .with_help(source::suggest(path, others))
    }

    pub fn was_entered(&self, file: usize) -> bool {
        self.tokens[file].is_some()
    }

    /// Makes a file the current one, and gives its tokens.
    pub fn enter(&mut self, file: usize, from: Span) -> Rc<[Token]> {
        self.open.push((file, from));
        let whole = self.files[file].span;
        let lex = || {
            let mut tokens = tokens(whole.text(self.source));
            for Token { span, .. } in &mut tokens {
                span.start += whole.start;
                span.end += whole.start;
            }
            tokens.into()
        };
        if self.once[file] { Rc::new([]) } else { self.tokens[file].get_or_insert_with(lex).clone() }
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Obeys `#pragma once` in the current file.
    pub fn never_again(&mut self) {
        let current = self.current();
        self.once[current] = true;
    }

    /// The tokens of all files that have been entered.
    pub fn entered(&self) -> impl Iterator<Item = &Token> {
        self.tokens.iter().flatten().flat_map(|tokens| tokens.iter())
    }

    /// The error for a file that is being read inside itself. That is a mistake only if it does not come to an end.
    pub fn cycle(&self) -> Option<Diagnostic> {
        let (first, again) = self.open.iter().enumerate().find_map(|(again, (file, _))| {
            self.open[..again].iter().position(|(earlier, _)| earlier == file).map(|first| (first, again))
        })?;
        let names = self.open[first..=again].iter().filter_map(|&(file, _)| self.files[file].name.as_deref());
        let message = format!("the includes form a cycle: {}", names.collect::<Vec<_>>().join(" -> "));
        let help = "remove one `#include`, or guard the file with `#ifndef`".to_owned();
        Some(Diagnostic::error(message, self.open[again].1).with_help(help))
    }

    fn current(&self) -> usize {
        self.open.last().map_or(self.main_file(), |&(file, _)| file)
    }
}
