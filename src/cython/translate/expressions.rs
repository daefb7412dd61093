//! Rewrites what Python's parser would refuse in an expression or a simple statement. All else is copied.

use ruff_python_stdlib::keyword::is_keyword;
use ruff_text_size::TextRange;

use super::{Translator, UNKNOWN};
use crate::cython::constants::python_number;
use crate::cython::declarators::{CType, lone_type};
use crate::cython::lexer::Kind;
use crate::cython::names::Found;
use crate::cython::standard::{self, Standard};
use crate::cython::symbols::Symbol;
use crate::cython::tokens::Tokens;
use crate::cython::tree::Statement;
use crate::cython::types::{Converted, Direction};
use crate::model::{Expr, Known};

/// The most tokens between a cast's angle brackets, or in a lambda's parameters.
const MAX_CAST_LENGTH: usize = 64;

/// Text that stands for some tokens.
struct Rewrite {
    text: String,
    length: usize,
    /// The text opens a bracket, which closes after the operand that follows.
    wraps_operand: bool,
}

impl Rewrite {
    fn of(text: impl Into<String>, length: usize) -> Option<Self> {
        Some(Self { text: text.into(), length, wraps_operand: false })
    }
}

/// Whether `<` and `&` are prefixes here, and not operators.
fn starts_operand(tokens: Tokens<'_>, at: usize) -> bool {
    let Some(previous) = at.checked_sub(1) else { return true };
    match tokens.kind(previous) {
        Some(Kind::Name) => {
            is_keyword(tokens.text(previous)) && !matches!(tokens.text(previous), "None" | "True" | "False")
        }
        Some(Kind::Symbol) => !tokens.is(previous, "..."),
        kind => kind == Some(Kind::Open),
    }
}

/// The index of the `>` that ends the cast at `at`.
fn cast_end(tokens: Tokens<'_>, at: usize) -> Option<usize> {
    let steps = std::iter::successors(Some(at + 1), |&index| Some(tokens.after(index)));
    steps.take(MAX_CAST_LENGTH).find(|&index| tokens.is(index, ">"))
}

/// Where the operand at `at` leaves its prefixes behind, and where it ends.
fn operand(tokens: Tokens<'_>, mut at: usize) -> (usize, usize) {
    loop {
        at = match tokens.text(at) {
            "-" | "+" | "~" | "&" | "await" => at + 1,
            "new" if tokens.is_identifier(at + 1) => at + 1,
            "<" if let Some(end) = cast_end(tokens, at) => end + 1,
            _ => break,
        };
    }
    let mut end = tokens.after(at);
    loop {
        end = match tokens.text(end) {
            "." => end + 2,
            "(" | "[" => tokens.after(end),
            _ if tokens.has_kind(end, Kind::Text) && tokens.has_kind(end - 1, Kind::Text) => end + 1,
            _ => return (at, end.min(tokens.len())),
        };
    }
}

impl Translator<'_> {
    pub(super) fn expression(&mut self, tokens: Tokens<'_>) {
        self.rewritten(tokens, Self::in_value);
    }

    /// Python's annotation, with what a caller passes or gets in place of each C type.
    pub(super) fn annotation(&mut self, mark: &str, tokens: Tokens<'_>, direction: Direction) {
        if let Some(converted) = self.annotated_c_type(tokens, direction) {
            return self.annotate(mark, converted.known());
        }
        self.write(mark);
        self.write("(");
        self.rewritten(tokens, |this, tokens, at| {
            let name = tokens.from(at);
            let length = name.dotted_length();
            let end = if name.is(length, "[") { name.after(length) } else { length };
            if at > 0 && tokens.is(at - 1, ".") {
                return None;
            }
            match this.annotated_c_type(name.before(end), direction) {
                Some(ty) => {
                    Rewrite::of(this.spell(ty.known().unwrap_or_else(|| Known::Incomplete.expr())), end)
                }
                None => this.in_value(tokens, at),
            }
        });
        self.write(")");
    }

    /// `None` for an annotation that means the same to Python.
    pub(super) fn annotated_c_type(&self, tokens: Tokens<'_>, direction: Direction) -> Option<Converted> {
        let length = tokens.dotted_length();
        let end = if tokens.has_kind(length, Kind::Open) { tokens.after(length) } else { length };
        if length == 0 || end != tokens.len() {
            return None;
        }
        let (name, ty) = (tokens.before(length).joined(), lone_type(tokens));
        let is_c = match self.source.names.find(&name) {
            _ if matches!(ty, CType::View { .. }) => true,
            Some(Found::Declared(_, _, symbol)) => {
                matches!(*symbol, Symbol::Type(_) | Symbol::Enum { is_visible: false })
            }
            Some(Found::Outside { module, name }) => match standard::in_module(&module, &name) {
                Some(Standard::Class(..)) => false,
                known => known.is_some() || !self.source.names.own.imported.contains(tokens.text(0)),
            },
            Some(Found::Module(_)) => false,
            None => {
                let is_pythons = tokens.file.is_python || crate::model::is_builtin(&name);
                !is_pythons && standard::builtin(&name).is_some()
            }
        };
        is_c.then(|| self.convert(&ty, direction))
    }

    fn rewritten(
        &mut self,
        tokens: Tokens<'_>,
        mut rewrite: impl FnMut(&mut Self, Tokens<'_>, usize) -> Option<Rewrite>,
    ) {
        let mut copied = tokens.range().start();
        let mut flush = |this: &mut Self, until, resume| {
            this.done.output.copy_range(tokens.file, TextRange::new(copied, until));
            copied = resume;
        };
        // For each bracket that a rewrite opened, where its operand leaves its prefixes behind and where it ends.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut at = 0;
        while at < tokens.len() {
            match rewrite(self, tokens, at) {
                Some(found) => {
                    let replaced = tokens.slice(at, at + found.length).range();
                    flush(self, replaced.start(), replaced.end());
                    self.write(&found.text);
                    at += found.length;
                    if found.wraps_operand {
                        let shared = open.last().copied().filter(|&(atom, _)| at <= atom);
                        open.push(shared.unwrap_or_else(|| operand(tokens, at)));
                    }
                }
                None => at += 1,
            }
            while open.pop_if(|(_, end)| *end <= at).is_some() {
                let end = tokens.before(at).range().end();
                flush(self, end, end);
                self.write(")");
            }
        }
        let end = tokens.range().end();
        flush(self, end, end);
    }

    /// The start of a call that gives its operand this type.
    pub(super) fn cast_to(&mut self, ty: Expr) -> String {
        format!("{}({}, ", self.spell(Known::Cast.expr()), self.spell(ty))
    }

    fn in_value(&mut self, tokens: Tokens<'_>, at: usize) -> Option<Rewrite> {
        let text = tokens.text(at);
        // `return<int>x` needs a space, and the start of a line must have none.
        let space = if at > 0 { " " } else { "" };
        let wrapping =
            |text, length| Some(Rewrite { text: format!("{space}{text}"), length, wraps_operand: true });
        match tokens.kind(at)? {
            Kind::Name if at > 0 && tokens.is(at - 1, ".") => None,
            Kind::Name => match text {
                "sizeof" if tokens.is(at + 1, "(") => {
                    Rewrite::of(self.cast_to(Known::Int.expr()) + "...)", tokens.after(at + 1) - at)
                }
                "lambda"
                    if !tokens.file.is_python
                        && let Some(length) = typed_lambda(tokens.from(at)) =>
                {
                    Rewrite::of("lambda *_, **__", length)
                }
                "new" if tokens.is_identifier(at + 1) => {
                    Rewrite::of(format!("{UNKNOWN}()"), operand(tokens, at).1 - at)
                }
                _ if let Some(value) =
                    self.source.constants.get(text).filter(|_| !tokens.is(at + 1, "=")) =>
                {
                    Rewrite::of(
                        value.as_ref().map_or(format!("{UNKNOWN}()"), |it| format!("({})", it.to_python())),
                        1,
                    )
                }
                _ => self
                    .mention(tokens.from(at))
                    .and_then(|(name, length)| Rewrite::of(name.as_str(), length)),
            },
            _ if tokens.file.is_python => None,
            Kind::Number => Rewrite::of(python_number(text)?, 1),
            Kind::Text => match text[..text.find(['"', '\''])?].to_ascii_lowercase().as_str() {
                "c" => Rewrite::of(self.cast_to(Known::Int.expr()) + "...)", 1),
                "b" | "br" | "rb" if !text.is_ascii() => {
                    Rewrite::of(text.replace(|it: char| !it.is_ascii(), "?"), 1)
                }
                "ur" => Rewrite::of(&text[1..], 1),
                "f" | "rf" | "fr" if has_c_field(text) => Rewrite::of(format!("f'{{{UNKNOWN}()}}'"), 1),
                _ => None,
            },
            Kind::Symbol => match text {
                "<>" => Rewrite::of("!=", 1),
                "`" => {
                    let end = (at + 1..tokens.len()).find(|&index| tokens.is(index, "`"))?;
                    Rewrite::of(self.cast_to(Known::Str.expr()) + "...)", end + 1 - at)
                }
                "&" if starts_operand(tokens, at) => wrapping(format!("{UNKNOWN}("), 1),
                "<" if starts_operand(tokens, at) => {
                    let end = cast_end(tokens, at)?;
                    let ty = lone_type(tokens.slice(at + 1, end - usize::from(tokens.is(end - 1, "?"))));
                    let opening = match self.convert(&ty, Direction::Got).known() {
                        Some(ty) => self.cast_to(ty),
                        None => format!("{UNKNOWN}("),
                    };
                    wrapping(opening, end + 1 - at)
                }
                _ => None,
            },
            Kind::Open | Kind::Close => None,
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        let tokens = statement.tokens();
        self.line(tokens, "");
        let is_old_call = || {
            tokens.is_identifier(1)
                || matches!(tokens.kind(1), Some(Kind::Text | Kind::Number))
                || (matches!(
                    tokens.text(1),
                    ">>" | "<"
                        | "&"
                        | "{"
                        | "["
                        | "("
                        | "not"
                        | "None"
                        | "True"
                        | "False"
                        | "..."
                        | "`"
                        | "lambda"
                ) && tokens.find("=").is_none())
        };
        match tokens.text(0) {
            "import" | "from" | "global" | "nonlocal" => self.copy(tokens),
            "print" | "exec" if !tokens.file.is_python && !tokens.is(1, "(") && is_old_call() => {
                self.unknown_call(tokens.from(1 + usize::from(tokens.is(1, ">>"))));
            }
            "raise" if let (exception, Some(_)) = tokens.split_once(",") => self.expression(exception),
            _ if tokens.is_identifier(0) && tokens.is(tokens.dotted_length(), ":") => {
                let target = tokens.before(tokens.dotted_length());
                let (annotation, value) = tokens.from(target.len() + 1).split_once("=");
                self.copy(target);
                match self.annotated_c_type(annotation, Direction::Got) {
                    Some(ty) => {
                        self.annotate(": ", Some(ty.known().unwrap_or_else(|| Known::Incomplete.expr())))
                    }
                    None => self.annotation(": ", annotation, Direction::Got),
                }
                if let Some(value) = value {
                    self.write(" = ");
                    self.expression(value);
                }
            }
            _ => self.expression(tokens),
        }
        self.comment_of(statement);
    }

    fn unknown_call(&mut self, arguments: Tokens<'_>) {
        self.write(UNKNOWN);
        self.write("(");
        self.expression(arguments);
        self.write(")");
    }

    /// The header of an `if`, a `for` or the like.
    pub(super) fn python_header(&mut self, tokens: Tokens<'_>) {
        match tokens.text(0) {
            "for" if tokens.is(2, "from") => {
                self.copy(tokens.before(2));
                self.annotate(" in ", Some(Known::Range.expr()));
                self.write("(");
                self.unknown_call(tokens.from(3).split_once("by").0);
                self.write(")");
            }
            // `for 0 <= i < n`.
            "for" if tokens.find("in").is_none() => {
                self.write("while ");
                self.unknown_call(tokens.from(1).split_once("by").0);
            }
            "except" if let (exception, Some(_)) = tokens.split_once(",") => self.expression(exception),
            _ => self.expression(tokens),
        }
    }
}

/// Whether an f-string's fields may hold a cast, an address or a C type.
fn has_c_field(text: &str) -> bool {
    ["{<", "{&", "(<", "(&", "sizeof("].iter().any(|mark| text.contains(mark))
}

/// The length of the `lambda int x` at the start, if a parameter has a C type.
fn typed_lambda(tokens: Tokens<'_>) -> Option<usize> {
    let steps = std::iter::successors(Some(1), |&index| Some(tokens.after(index)));
    let colon = steps.take(MAX_CAST_LENGTH).find(|&index| tokens.is(index, ":"))?;
    tokens
        .slice(1, colon)
        .split(",")
        .any(|it| it.is_identifier(0) && it.len() > 1 && !it.is(1, "="))
        .then_some(colon)
}
