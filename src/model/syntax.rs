//! The only caller of ruff's parser.
//!
//! Invariant: a tree that leaves this module is shallow enough to visit and
//! drop on a worker's stack. The parser has no depth limit of its own.

use ruff_python_ast::token::{TokenKind, Tokens};
use ruff_python_ast::visitor::source_order::{SourceOrderVisitor, TraversalSignal};
use ruff_python_ast::{self as ast, AnyNodeRef, PySourceType};
use ruff_python_parser::Parsed;
use ruff_text_size::{Ranged, TextRange, TextSize};

/// The deepest syntax tree that is read. Each term of `a + b + c` is a level.
pub(crate) const MAX_DEPTH: usize = 4000;
/// CPython refuses more open brackets than 200, and more indentation levels than 100.
const MAX_BRACKETS: usize = 200;
const MAX_INDENTATION: usize = 100;
/// The longest text that is parsed as a lone expression, which also bounds its depth.
const MAX_EXPRESSION_BYTES: usize = MAX_DEPTH;

#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    pub message: String,
    pub range: TextRange,
    /// The code may be valid, but it nests past a limit.
    pub is_too_deep: bool,
}

fn too_deep(what: &str, limit: usize, range: TextRange) -> SyntaxError {
    SyntaxError { message: format!("{what} more than {limit} levels deep"), range, is_too_deep: true }
}

/// Parses a file, or gives its first error.
pub(crate) fn parse_module(text: &str) -> Result<Parsed<ast::ModModule>, SyntaxError> {
    let parsed = ruff_python_parser::parse_unchecked_source(text, PySourceType::Python);
    if let Err(error) = check_depth(&parsed) {
        // Dropping the tree recurses as deep as it goes.
        std::mem::forget(parsed);
        return Err(error);
    }
    match parsed.errors().first() {
        Some(error) => {
            Err(SyntaxError { message: error.error.to_string(), range: error.location, is_too_deep: false })
        }
        None => Ok(parsed),
    }
}

/// Parses text such as a string annotation, which may span lines. Gives the tree and the text that its ranges refer to.
pub(super) fn parse_expression(text: &str) -> Option<(ast::Expr, String)> {
    if text.len() > MAX_EXPRESSION_BYTES || text.trim().is_empty() {
        return None;
    }
    // Inside a list, `*Ts` is an expression and line ends are white space.
    let enclosed = format!("[{text}\n]");
    match ruff_python_parser::parse_expression(&enclosed).ok()?.into_expr() {
        ast::Expr::List(mut list) if list.elts.len() == 1 => Some((list.elts.pop()?, enclosed)),
        _ => None,
    }
}

fn check_depth(parsed: &Parsed<ast::ModModule>) -> Result<(), SyntaxError> {
    // A tree is no deeper than its longest statement is long, so most files need no visit.
    // Error recovery can join statements, so that does not hold for a file with errors.
    if longest_statement(parsed.tokens())? < MAX_DEPTH / 2 && parsed.has_valid_syntax() {
        return Ok(());
    }
    let mut gauge = DepthGauge { depth: 0, too_deep_at: None };
    gauge.visit_body(parsed.suite());
    gauge
        .too_deep_at
        .map_or(Ok(()), |at| Err(too_deep("an expression nests", MAX_DEPTH, TextRange::empty(at))))
}

/// The most tokens in one logical line.
fn longest_statement(tokens: &Tokens) -> Result<usize, SyntaxError> {
    let (mut longest, mut length, mut brackets, mut indentation) = (0, 0, 0usize, 0usize);
    for token in tokens {
        length += 1;
        match token.kind() {
            TokenKind::Newline => {
                longest = longest.max(length);
                (length, brackets) = (0, 0);
            }
            TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace => {
                brackets += 1;
                if brackets > MAX_BRACKETS {
                    return Err(too_deep("brackets nest", MAX_BRACKETS, token.range()));
                }
            }
            TokenKind::Rpar | TokenKind::Rsqb | TokenKind::Rbrace => brackets = brackets.saturating_sub(1),
            TokenKind::Indent => {
                indentation += 1;
                if indentation > MAX_INDENTATION {
                    return Err(too_deep("blocks nest", MAX_INDENTATION, token.range()));
                }
            }
            TokenKind::Dedent => indentation = indentation.saturating_sub(1),
            _ => {}
        }
    }
    Ok(longest.max(length))
}

struct DepthGauge {
    depth: usize,
    too_deep_at: Option<TextSize>,
}

impl<'a> SourceOrderVisitor<'a> for DepthGauge {
    fn enter_node(&mut self, node: AnyNodeRef<'a>) -> TraversalSignal {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            self.too_deep_at.get_or_insert(node.start());
        }
        if self.too_deep_at.is_some() { TraversalSignal::Skip } else { TraversalSignal::Traverse }
    }

    fn leave_node(&mut self, _: AnyNodeRef<'a>) {
        self.depth -= 1;
    }
}
