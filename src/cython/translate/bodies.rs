//! Translates what stands in a function.
//!
//! Invariant: nothing in a body is a fault. One that cannot be read is blank, and then tells no type.

use super::functions::Setting;
use super::nones::Nones;
use super::{Translator, UNKNOWN};
use crate::cython::declarators::variables;
use crate::cython::fault::Fault;
use crate::cython::headers::Header;
use crate::cython::outline::local_declaration;
use crate::cython::tokens::Tokens;
use crate::cython::tree::{Role, Statement};

/// Text that no parser accepts, which has the body around it made blank.
const UNREADABLE: &str = "?";

impl Translator<'_> {
    pub(super) fn function_body(
        &mut self,
        function: &Statement,
        header: &Header<'_>,
        conversions: &[String],
        nones: &Nones<'_>,
        is_blank: bool,
    ) {
        let (start, depth) = (self.done.output.text.len(), self.done.output.depth);
        let is_outermost = self.function_depth == 0;
        let (docstring, body) = match function.body.split_first() {
            Some((first, rest)) if first.is_docstring() => (Some(first), rest),
            _ => (None, &function.body[..]),
        };
        let is_refused = is_outermost && self.blank.contains(&self.done.bodies.len());
        docstring.into_iter().for_each(|it| self.statement(it));
        self.function_depth += 1;
        if is_blank || is_refused || function.role != Role::Compound {
            self.blank_body(function, header);
        } else {
            conversions.iter().for_each(|it| self.line(function.tokens(), it));
            if self.statements(body, nones).is_err() {
                self.write(UNREADABLE);
                self.done.output.depth = depth;
            }
        }
        self.function_depth -= 1;
        if is_outermost {
            self.done.bodies.push(start..self.done.output.text.len());
        }
    }

    /// Keeps what is certain: that it is a generator, and which attributes it assigns.
    fn blank_body(&mut self, function: &Statement, header: &Header<'_>) {
        let names = header.parameters.iter().map(|it| it.name.from(usize::from(!it.is_plain())));
        let names: Vec<_> =
            names.filter(|it| it.len() == 1 && it.is_identifier(0)).map(|it| it.text(0)).collect();
        let value = format!("{UNKNOWN}({})", names.join(", "));
        let mut pending: Vec<_> = function.body.iter().rev().collect();
        let mut yields = false;
        while let Some(statement) = pending.pop() {
            let tokens = statement.tokens();
            yields |= (0..tokens.len()).any(|at| tokens.is(at, "yield"));
            let is_attribute =
                names.first() == Some(&tokens.text(0)) && tokens.is(1, ".") && tokens.is_identifier(2);
            if is_attribute && matches!(tokens.text(3), "=" | ":") {
                self.line(tokens, "");
                self.copy(tokens.before(3));
                self.write(&format!(" = {UNKNOWN}()"));
            }
            if !tokens.is(0, "def") && !tokens.is(1, "def") && !tokens.is(0, "class") {
                pending.extend(statement.body.iter().rev());
            }
        }
        let last = match (yields, header.is_async) {
            (true, true) => format!("{UNKNOWN}((yield {value}))"),
            (true, false) => format!("return {UNKNOWN}((yield {value}))"),
            (false, _) => format!("return {value}"),
        };
        self.line(function.tokens(), &last);
    }

    fn statements(&mut self, body: &[Statement], nones: &Nones<'_>) -> Result<(), Fault> {
        for statement in body {
            if let Some(header) = Header::of_def(statement)? {
                self.function(statement, &header, &[], Setting::default())?;
                continue;
            }
            match (local_declaration(statement), statement.role) {
                (Some(declaration), Role::Simple) => self.locals(declaration, nones)?,
                (Some(_), _) => self.local_block(&statement.body, nones)?,
                (None, Role::Simple) => self.statement(statement),
                (None, Role::MissingInclude) => return Err(statement.tokens().fault("this file is missing")),
                (None, _) => {
                    self.compound_header(statement);
                    self.block(statement, |this| this.statements(&statement.body, nones))?;
                }
            }
        }
        Ok(())
    }

    fn local_block(&mut self, body: &[Statement], nones: &Nones<'_>) -> Result<(), Fault> {
        body.iter()
            .filter(|it| !it.is_docstring() && !it.tokens().is(0, "pass"))
            .try_for_each(|it| self.locals(local_declaration(it).unwrap_or(it.tokens()), nones))
    }

    fn locals(&mut self, declaration: Tokens<'_>, nones: &Nones<'_>) -> Result<(), Fault> {
        for variable in variables(declaration)? {
            let name = variable.name.text(0);
            self.variable(&variable, nones.assigned.contains(name) || nones.tested.contains(name));
        }
        Ok(())
    }
}
