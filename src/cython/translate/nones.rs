//! Finds where code expects `None`.
//!
//! Any typed reference may hold it, mostly by accident. A stub says so where the code shows that it is meant.

use rustc_hash::FxHashSet;

use crate::cython::tokens::Tokens;
use crate::cython::tree::Statement;

#[derive(Default)]
pub(super) struct Nones<'a> {
    /// Those that are compared with `None`, or whose truth is tested.
    pub tested: FxHashSet<&'a str>,
    pub assigned: FxHashSet<&'a str>,
    /// Those that are compared with `None`, or are given it.
    pub attributes: FxHashSet<&'a str>,
    pub is_returned: bool,
}

/// `assert x is not None`, or `if x is None: raise`.
fn is_refusal(statement: &Statement) -> bool {
    let tokens = statement.tokens();
    let raises = || statement.body.first().is_some_and(|it| it.tokens().is(0, "raise"));
    let is_test = tokens.len() == 4 && tokens.is(0, "if") && tokens.is(2, "is") && tokens.is(3, "None");
    (tokens.is(0, "assert") && tokens.is(2, "is") && tokens.is(3, "not")) || (is_test && raises())
}

impl<'a> Nones<'a> {
    pub(super) fn in_body(body: &'a [Statement]) -> Self {
        let mut found = Self::default();
        found.add(body, true);
        found
    }

    fn add(&mut self, body: &'a [Statement], is_own: bool) {
        for statement in body {
            let tokens = statement.tokens();
            if is_refusal(statement) {
                continue;
            }
            (0..tokens.len()).filter(|&at| tokens.is(at, "None")).for_each(|at| self.add_use(tokens, at));
            match tokens.text(0) {
                "return" if is_own => {
                    let is_result = |at: usize| {
                        tokens.is(at, "None")
                            && matches!(tokens.text(at - 1), "return" | "else" | "or")
                            && !tokens.is(at + 1, ",")
                    };
                    self.is_returned |= tokens.len() == 1 || tokens.outer().any(is_result);
                }
                "if" | "elif" => {
                    let is_joint =
                        |at: usize| matches!(tokens.text(at), "" | "if" | "elif" | "not" | "and" | "or");
                    let whole = (1..tokens.len()).filter(|&at| is_joint(at - 1) && is_joint(at + 1));
                    self.tested.extend(whole.map(|at| tokens.text(at)));
                }
                _ => {}
            }
            self.add(&statement.body, is_own && !tokens.is(0, "def") && !tokens.is(1, "def"));
        }
    }

    fn add_use(&mut self, tokens: Tokens<'a>, at: usize) {
        let before = |count: usize| at.checked_sub(count).map_or("", |index| tokens.text(index));
        let distance = match (before(2), before(1)) {
            ("is", "not") => 3,
            (_, "is" | "==" | "!=" | "=") => 2,
            _ => return,
        };
        let set = match (before(distance + 1), before(1)) {
            (".", _) => &mut self.attributes,
            // A keyword argument.
            ("(", "=") => return,
            (_, "=") => &mut self.assigned,
            _ => &mut self.tested,
        };
        set.insert(before(distance));
    }
}
