//! The part of the C preprocessor that models use: macros, conditional text and included files.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::source::{self, Diagnostic, Outline, Request, Symbol, SymbolKind};
use unweave_model::{Span, limits};

use super::include::Includes;
use super::{Kind, Token, spell, tokens};
use crate::{Outcome, fail, parser};

/// The definition of a macro or of an inline.
pub struct Macro {
    pub parameters: Option<Vec<Rc<str>>>,
    /// Whether the last parameter takes all further arguments.
    pub is_variadic: bool,
    pub body: Vec<Token>,
    /// Its entry in the outline.
    pub symbol: Option<u32>,
}

/// The macros, as the end of the source leaves them.
pub struct Preprocessor {
    macros: FxHashMap<Rc<str>, Rc<Macro>>,
    /// The macros that are being expanded, which do not expand again.
    active: Vec<Rc<str>>,
    produced: usize,
    uses: Vec<(Span, u32)>,
}

/// An open `#if`.
struct Conditional {
    span: Span,
    /// Whether the text of the current branch counts.
    live: bool,
    /// Whether no later branch can.
    settled: bool,
}

/// Obeys the directives of a file, and of those that it includes.
struct Reader<'a> {
    request: &'a Request<'a>,
    outline: &'a mut Outline,
    includes: Includes<'a>,
    preprocessor: Preprocessor,
    output: Vec<Token>,
    /// The tokens that have been read for a second time or more.
    reread: usize,
}

/// Passing over this many tokens in a dead branch counts like reading one.
const SKIPPED_PER_READ: usize = 16;

/// Finding a file counts like reading this many tokens.
const READS_PER_FILE: usize = 16;

/// The tokens of the source with all directives obeyed. The request's constants take the place of `#define`s.
pub fn preprocess(request: &Request, outline: &mut Outline) -> Outcome<(Vec<Token>, Preprocessor)> {
    let mut macros = FxHashMap::default();
    for (name, text) in request.constants {
        macros.insert(
            name.as_str().into(),
            Macro { parameters: None, is_variadic: false, body: tokens(text), symbol: None }.into(),
        );
    }
    let preprocessor = Preprocessor { macros, active: Vec::new(), produced: 0, uses: Vec::new() };
    let includes = Includes::new(request);
    let mut reader = Reader { request, outline, includes, preprocessor, output: Vec::new(), reread: 0 };
    reader.read(reader.includes.main_file(), Span::default())?;
    reader.check_constants()?;
    reader.outline.uses.append(&mut reader.preprocessor.uses);
    let lines = request.lines();
    for token in reader.output.iter_mut().filter(|token| token.is("__LINE__")) {
        token.kind = Kind::Number;
        token.text = lines.number(token.span.start).to_string().into();
    }
    Ok((reader.output, reader.preprocessor))
}

impl Reader<'_> {
    fn read(&mut self, file: usize, from: Span) -> Outcome<()> {
        let is_repeat = self.includes.was_entered(file);
        let input = self.includes.enter(file, from);
        if self.includes.depth() > limits::NESTING as usize {
            return Err(self.includes.cycle().unwrap_or_else(|| Diagnostic::too_deep(from)).into());
        }
        if is_repeat {
            self.charge(READS_PER_FILE + input.len() / SKIPPED_PER_READ, from)?;
        }
        let mut open = Vec::<Conditional>::new();
        let mut rest = &input[..];
        let is_directive = |token: &Token| token.starts_line && token.is("#");
        while let Some(first) = rest.first() {
            let ends = |token: &Token| if is_directive(first) { token.starts_line } else { is_directive(token) };
            let (stretch, after) = rest.split_at(1 + rest[1..].iter().position(ends).unwrap_or(rest.len() - 1));
            rest = after;
            let live = open.last().is_none_or(|conditional| conditional.live);
            if is_repeat && (live || stretch.get(1).is_some_and(|word| word.is("elif"))) {
                self.charge(stretch.len(), from)?;
            }
            match stretch {
                _ if !is_directive(first) && live => self.preprocessor.expand(stretch, &mut self.output, 0)?,
                [_, word, operands @ ..] if is_directive(first) => {
                    let is_conditional = self.preprocessor.conditional(word, operands, live, &mut open)?;
                    if live && !is_conditional {
                        self.directive(word, operands)?;
                    }
                }
                _ => {}
            }
        }
        self.includes.leave();
        open.last().map_or(Ok(()), |open| fail(open.span, "this conditional has no `#endif`"))
    }

    fn directive(&mut self, word: &Token, operands: &[Token]) -> Outcome<()> {
        if word.is("include") {
            return self.include(word, operands);
        }
        if word.is("pragma") && operands.first().is_some_and(|operand| operand.is("once")) {
            self.includes.never_again();
        }
        self.preprocessor.directive(word, operands, self.request, self.outline)
    }

    fn include(&mut self, word: &Token, operands: &[Token]) -> Outcome<()> {
        let mut expanded = Vec::new();
        self.preprocessor.expand(operands, &mut expanded, 0)?;
        let is_name = |token: &&Token| token.kind == Kind::Text && token.text.len() <= limits::PATH_BYTES;
        let Some(name) = expanded.first().filter(is_name) else {
            return fail(word.span, "expected the name of a file in double quotes, as in `#include \"defs.h\"`");
        };
        match self.includes.find(name.text.trim_matches(['"', '“', '”'])) {
            Ok(file) => self.read(file, name.span),
            Err(path) => {
                let error = self.includes.missing(&path, name.span);
                self.outline.missing_file = Some(path);
                Err(error.into())
            }
        }
    }

    /// A few small files that each include the next twice would otherwise take for ever.
    fn charge(&mut self, tokens: usize, span: Span) -> Outcome<()> {
        self.reread += tokens;
        if self.reread <= limits::EXPANSION {
            return Ok(());
        }
        let message = format!("files are included again and again, beyond the limit of {} tokens", limits::EXPANSION);
        Err(self.includes.cycle().unwrap_or_else(|| Diagnostic::error(message, span)).into())
    }

    /// Refuses to replace a constant that none of the files that were read has.
    fn check_constants(&self) -> Outcome<()> {
        let mut names = FxHashSet::from_iter([parser::POOL_MACRO]);
        let mut in_directive = false;
        for token in self.includes.entered() {
            in_directive = if token.starts_line { token.is("#") } else { in_directive };
            // A name in capitals that no directive mentions may be meant to come from SPIN's `-D`.
            if token.kind == Kind::Word && (in_directive || !token.text.contains(char::is_lowercase)) {
                names.insert(&token.text);
            }
        }
        let Some((name, _)) = self.request.constants.iter().find(|(name, _)| !names.contains(name.as_str())) else {
            return Ok(());
        };
        let error = Diagnostic::error(format!("the model has no constant `{name}`"), None);
        Err(error.with_help(source::suggest(name, names)).into())
    }
}

/// The arguments in the parentheses that start `tokens`, and the number of tokens that they take in all.
pub fn arguments<'t>(tokens: &'t [Token], name: &Token, called: &Macro) -> Outcome<(Vec<&'t [Token]>, usize)> {
    let wanted = called.parameters.as_ref().map_or(0, Vec::len);
    if wanted > limits::NESTING as usize {
        return fail(name.span, format!("`{}` has more parameters than the limit of {}", name.text, limits::NESTING));
    }
    let mut arguments = Vec::new();
    let mut start = 1;
    let mut open = 0;
    for (at, token) in tokens.iter().enumerate() {
        open += i32::from(token.is("(")) - i32::from(token.is(")"));
        let takes_the_rest = |arguments: &[_]| called.is_variadic && arguments.len() + 1 == wanted;
        if open == 0 || (open == 1 && token.is(",") && !takes_the_rest(&arguments)) {
            arguments.extend((at > 1 || wanted > 0).then(|| &tokens[start..at]));
            start = at + 1;
        }
        if open == 0 && takes_the_rest(&arguments) {
            arguments.push(&[]);
        }
        if open == 0 && arguments.len() != wanted {
            let message = format!("`{}` takes {wanted} argument(s), not {}", name.text, arguments.len());
            return fail(name.span.to(token.span), message);
        } else if open == 0 {
            return Ok((arguments, start));
        }
    }
    fail(name.span, format!("the arguments of `{}` have no closing `)`", name.text))
}

impl Preprocessor {
    /// Obeys the directive if it is one of the `#if` family.
    fn conditional(
        &mut self,
        word: &Token,
        operands: &[Token],
        live: bool,
        open: &mut Vec<Conditional>,
    ) -> Outcome<bool> {
        if matches!(&*word.text, "if" | "ifdef" | "ifndef") {
            open.push(Conditional { span: word.span, live: false, settled: !live });
        } else if !matches!(&*word.text, "elif" | "else" | "endif") {
            return Ok(false);
        }
        let Some(innermost) = open.last_mut() else { return fail(word.span, format!("`#{}` has no `#if`", word.text)) };
        innermost.live = !innermost.settled
            && match (&*word.text, operands.first()) {
                ("if" | "elif", _) => self.condition(word, operands)?,
                ("ifdef" | "ifndef", Some(name)) => self.macros.contains_key(&name.text) == word.is("ifdef"),
                ("ifdef" | "ifndef", None) => return fail(word.span, "expected the name of a macro"),
                _ => true,
            };
        innermost.settled |= innermost.live;
        if word.is("endif") {
            open.pop();
        }
        Ok(true)
    }

    fn condition(&mut self, word: &Token, mut operands: &[Token]) -> Outcome<bool> {
        let number =
            |token: &Token, one: bool| Token { kind: Kind::Number, text: if one { "1" } else { "0" }.into(), ..*token };
        let mut decided = Vec::new();
        let mut expanded = Vec::new();
        while let [first, rest @ ..] = operands {
            let (name, rest) = match rest {
                [open, name, close, rest @ ..] if first.is("defined") && open.is("(") && close.is(")") => {
                    (Some(name), rest)
                }
                [name, rest @ ..] if first.is("defined") => (Some(name), rest),
                _ => (None, rest),
            };
            decided
                .push(name.map_or_else(|| first.clone(), |name| number(first, self.macros.contains_key(&name.text))));
            operands = rest;
        }
        self.expand(&decided, &mut expanded, 0)?;
        let mut expanded = with_plain_numbers(expanded);
        expanded.iter_mut().filter(|token| token.kind == Kind::Word).for_each(|token| *token = number(token, false));
        if expanded.is_empty() { fail(word.span, "expected a condition") } else { Ok(parser::constant(expanded)? != 0) }
    }

    fn directive(&mut self, word: &Token, operands: &[Token], request: &Request, outline: &mut Outline) -> Outcome<()> {
        match (&*word.text, operands) {
            ("define", [name, rest @ ..]) if name.kind == Kind::Word => {
                let mut parameters = None;
                let mut is_variadic = false;
                let mut body = rest.to_vec();
                if rest.first().is_some_and(|open| open.is("(") && !open.spaced) {
                    let Some(close) = rest.iter().position(|token| token.is(")")) else {
                        return fail(name.span, "the macro's parameters have no closing `)`");
                    };
                    let names = body.drain(..=close).filter(|token| token.kind == Kind::Word);
                    let mut names: Vec<_> = names.map(|token| token.text).collect();
                    if let [.., before, dots, _] = &rest[..close]
                        && dots.is("..")
                    {
                        is_variadic = true;
                        names.extend((before.kind != Kind::Word).then(|| "__VA_ARGS__".into()));
                    }
                    parameters = Some(names);
                } else if let Some((_, text)) = request.constants.iter().rfind(|(given, _)| name.is(given)) {
                    body = tokens(text);
                }
                let is_number = |token: &Token| token.kind == Kind::Number || token.kind == Kind::Symbol;
                let value =
                    (parameters.is_none() && !body.is_empty() && body.iter().all(is_number)).then(|| spell(&body));
                outline.symbols.push(Symbol {
                    name: name.text.to_string(),
                    kind: if parameters.is_none() { SymbolKind::Constant } else { SymbolKind::Procedure },
                    detail: format!("#define {}", spell(operands)),
                    span: name.span,
                    scope: Span { start: name.span.start, end: request.source.len() as u32 },
                    value,
                });
                let symbol = Some(outline.symbols.len() as u32 - 1);
                self.macros.insert(name.text.clone(), Macro { parameters, is_variadic, body, symbol }.into());
            }
            ("undef", [name, ..]) => _ = self.macros.remove(&name.text),
            ("define" | "undef", _) => return fail(word.span, "expected the name of a macro"),
            ("pragma" | "line" | "warning" | "ident", _) => {}
            // A line marker, as the C preprocessor leaves them.
            _ if word.kind == Kind::Number => {}
            ("error", _) => return fail(word.span, format!("#error {}", spell(operands))),
            (other, _) => {
                let help = source::suggest(
                    other,
                    ["define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif"],
                );
                return Err(Diagnostic::error(format!("there is no directive `#{other}`"), word.span)
                    .with_help(help)
                    .into());
            }
        }
        Ok(())
    }

    /// Text from outside the source, with its macros expanded.
    pub fn expanded(&mut self, text: &str) -> Outcome<Vec<Token>> {
        let mut output = Vec::new();
        self.active.clear();
        self.expand(&tokens(text), &mut output, 0).map(|()| output)
    }

    fn expand(&mut self, mut input: &[Token], output: &mut Vec<Token>, depth: u32) -> Outcome<()> {
        // What a macro ends in may be the name of another, whose arguments follow.
        let mut last_of_expansion = None;
        // A macro that expands to nothing passes its line start on.
        let mut starts_line = false;
        while let Some(mut name) = last_of_expansion.take().or_else(|| input.split_off_first().cloned()) {
            name.starts_line |= std::mem::take(&mut starts_line);
            let has_arguments = input.first().is_some_and(|next| next.is("("));
            let Some(definition) = self.definition(&name).filter(|found| found.parameters.is_none() || has_arguments)
            else {
                output.push(name);
                continue;
            };
            if depth >= limits::NESTING {
                return Err(Diagnostic::too_deep(name.span).into());
            }
            self.uses.extend(definition.symbol.filter(|_| self.active.is_empty()).map(|symbol| (name.span, symbol)));
            let (arguments, taken) =
                if definition.parameters.is_some() { arguments(input, &name, &definition)? } else { (Vec::new(), 0) };
            let span = input[..taken].last().map_or(name.span, |close| name.span.to(close.span));
            input = &input[taken..];
            let replacement = self.substitute(&definition, &arguments, span, depth)?;
            let start = output.len();
            self.active.push(name.text.clone());
            self.expand(&replacement, output, depth + 1)?;
            if let Some(first) = output.get_mut(start) {
                first.starts_line = name.starts_line;
                first.spaced = name.spaced;
                last_of_expansion =
                    output.pop_if(|last| self.definition(last).is_some_and(|it| it.parameters.is_some()));
            } else {
                starts_line = name.starts_line;
            }
            self.active.pop();
        }
        Ok(())
    }

    /// The macro that a token names, unless it is being expanded.
    fn definition(&self, name: &Token) -> Option<Rc<Macro>> {
        self.macros.get(&name.text).filter(|_| !self.active.contains(&name.text)).cloned()
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[&[Token]],
        span: Span,
        depth: u32,
    ) -> Outcome<Vec<Token>> {
        let mut result: Vec<Token> = Vec::new();
        let is_paste = |at: usize| definition.body.get(at).is_some_and(|token| token.is("##"));
        let parameter = |at: usize| {
            let token = definition.body.get(at)?;
            definition.parameters.iter().flatten().position(|parameter| *parameter == token.text)
        };
        let is_quote = |at: usize| definition.body.get(at).is_some_and(|it| it.is("#")) && parameter(at + 1).is_some();
        for (at, token) in definition.body.iter().enumerate().filter(|&(at, _)| !is_paste(at) && !is_quote(at)) {
            let start = result.len();
            let pasted = is_paste(at.wrapping_sub(1));
            match parameter(at) {
                Some(position) if is_quote(at.wrapping_sub(1)) => {
                    let text = quoted(arguments[position]);
                    self.charge(text.len(), span)?;
                    result.push(Token { kind: Kind::Text, text: text.into(), ..token.clone() });
                }
                // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma if nothing follows it.
                Some(position)
                    if pasted && definition.is_variadic && result.last().is_some_and(|last| last.is(",")) =>
                {
                    result.pop_if(|_| arguments[position].is_empty());
                    self.charge(arguments[position].len(), span)?;
                    result.extend_from_slice(arguments[position]);
                    continue;
                }
                Some(position) if pasted || is_paste(at + 1) => result.extend_from_slice(arguments[position]),
                Some(position) => {
                    self.charge(arguments[position].len(), span)?;
                    self.expand(arguments[position], &mut result, depth + 1)?;
                }
                None => result.push(token.clone()),
            }
            self.charge(result.len() - start + 1, span)?;
            if let Some(first) = result.get_mut(start) {
                first.spaced = token.spaced;
            }
            if pasted && start > 0 && start < result.len() {
                let joined = format!("{}{}", result[start - 1].text, result[start].text);
                self.charge(joined.len(), span)?;
                result.splice(start - 1..=start, tokens(&joined));
            }
        }
        result.iter_mut().for_each(|token| (token.span, token.starts_line) = (span, false));
        Ok(result)
    }

    fn charge(&mut self, tokens: usize, span: Span) -> Outcome<()> {
        self.produced += tokens;
        if self.produced > limits::EXPANSION {
            return fail(span, format!("macros expand beyond the limit of {} tokens", limits::EXPANSION));
        }
        Ok(())
    }
}

/// The string that `#` makes of a macro's argument.
fn quoted(argument: &[Token]) -> String {
    let pieces = argument.iter().flat_map(|token| [if token.spaced { " " } else { "" }, &token.text]);
    format!("{:?}", pieces.collect::<String>().trim_start())
}

/// Rewrites C's numbers, such as `0x1f` and `2UL`, which the lexer has read as a number and a word.
fn with_plain_numbers(tokens: Vec<Token>) -> Vec<Token> {
    let mut plain = Vec::<Token>::new();
    for token in tokens {
        match plain.last_mut() {
            Some(number) if number.kind == Kind::Number && token.kind == Kind::Word && !token.spaced => {
                let digits = token.text.trim_end_matches(['u', 'U', 'l', 'L']).strip_prefix(['x', 'X']);
                if let Some(value) = digits.and_then(|digits| i64::from_str_radix(digits, 16).ok()) {
                    number.text = value.to_string().into();
                }
            }
            _ => plain.push(token),
        }
    }
    plain
}
