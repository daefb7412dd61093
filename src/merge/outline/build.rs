//! Shares a stub's lines out among its statements, comments and markers.

use ruff_python_ast::token::TokenKind;
use ruff_python_ast::{self as ast, Stmt};
use ruff_python_parser::Parsed;
use ruff_text_size::{Ranged, TextLen, TextRange, TextSize};

use super::guard::Guard;
use super::tree::{ALL, Block, BlockId, DOCSTRING, Item, ItemId, Kind, LoneMarker, Outline, Owner, ROOT};
use crate::merge::directive::Directive;
use crate::model::Module;

impl<'a> Outline<'a> {
    /// `module` is what relative imports start from.
    pub(in crate::merge) fn new(
        text: &'a str,
        parsed: &'a Parsed<ast::ModModule>,
        module: Option<&Module>,
    ) -> Result<Self, LoneMarker> {
        let comments = parsed.tokens().iter().filter(|token| token.kind() == TokenKind::Comment);
        let outline = Self {
            text,
            tokens: parsed.tokens(),
            items: Vec::new(),
            blocks: Vec::new(),
            comments: comments.map(|it| (it.range(), Directive::in_comment(&text[it.range()]))).collect(),
            imports: Vec::new(),
            bound: Default::default(),
            references: Vec::new(),
            functions: Default::default(),
            indent_unit: "",
            tail: "",
        };
        let mut builder = Builder { outline, cursor: TextSize::default() };
        builder.open_block(None, TextRange::default(), Guard::default());
        builder.outline.blocks[ROOT.0].indent = Some("");
        builder.statements(ROOT, parsed.suite());
        builder.comments_until(ROOT, text.text_len(), false);

        let Builder { mut outline, cursor } = builder;
        outline.tail = &text[cursor.to_usize()..];
        if outline.indent_unit.is_empty() {
            outline.indent_unit = "    ";
        }
        outline.assign_owners()?;
        outline.collect_imports(module);
        outline.collect_references();
        Ok(outline)
    }
}

struct Builder<'a> {
    outline: Outline<'a>,
    /// All text before this is shared out.
    cursor: TextSize,
}

fn size(length: usize) -> TextSize {
    TextSize::try_from(length).unwrap_or_default()
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

impl<'a> Builder<'a> {
    fn between(&self, start: TextSize, end: TextSize) -> &'a str {
        self.outline.text.get(start.to_usize()..end.to_usize()).unwrap_or_default()
    }

    fn end(&self) -> TextSize {
        self.outline.text.text_len()
    }

    fn line_end(&self, offset: TextSize) -> TextSize {
        self.between(offset, self.end()).find('\n').map_or(self.end(), |length| offset + size(length))
    }

    fn next_line(&self, offset: TextSize) -> TextSize {
        (self.line_end(offset) + size(1)).min(self.end())
    }

    /// The start of the line, or the cursor if that is on the same line.
    fn line_start(&self, offset: TextSize) -> TextSize {
        self.cursor.min(offset) + size(self.between(self.cursor, offset).rfind('\n').map_or(0, |at| at + 1))
    }

    /// The end of the last line that was shared out.
    fn last_line_end(&self) -> TextSize {
        self.cursor - size(usize::from(self.between(size(0), self.cursor).ends_with('\n')))
    }

    /// The lines from the cursor on that are not blank, without their line ends.
    fn lines(&self, limit: TextSize) -> impl Iterator<Item = (TextRange, &'a str)> + use<'a> {
        let lines = self.between(self.cursor, limit).split('\n').scan(self.cursor, |start, line| {
            let range = TextRange::at(*start, line.text_len());
            *start = range.end() + size(1);
            Some((range, line))
        });
        lines.filter(|(_, line)| !line.trim().is_empty())
    }

    fn open_block(&mut self, parent: Option<ItemId>, header: TextRange, guard: Guard) -> BlockId {
        self.outline.blocks.push(Block {
            parent,
            items: Vec::new(),
            header,
            header_comment: TextRange::empty(header.end()),
            range: header,
            indent: None,
            guard,
            owner: Owner::Person,
            pair: None,
        });
        BlockId(self.outline.blocks.len() - 1)
    }

    fn push(&mut self, block: BlockId, kind: Kind, lead: TextRange, range: TextRange) -> ItemId {
        let id = ItemId(self.outline.items.len());
        let gap = self.between(self.cursor, lead.start());
        let siblings = &mut self.outline.blocks[block.0].items;
        self.outline.items.push(Item {
            kind,
            statement: None,
            name: "",
            block,
            position: siblings.len(),
            gap,
            lead,
            range,
            starts_line: true,
            arms: Vec::new(),
            owner: Owner::Person,
            pair: None,
            holds_hand_text: false,
        });
        siblings.push(id);
        id
    }

    /// Makes items of the comments before `limit`, less those that go with a statement that starts
    /// there. Gives the range of those.
    fn comments_until(&mut self, block: BlockId, limit: TextSize, has_statement: bool) -> TextRange {
        let lines: Vec<_> =
            self.lines(limit).map(|(range, line)| (range, Directive::on_line(line))).collect();
        // What opens the file is about the file: a licence, or a checker's settings.
        let is_run = |pair: &[(TextRange, _)]| pair[0].0.end() + size(1) == pair[1].0.start();
        let has_marker = lines.iter().any(|(_, directive)| directive.is_some_and(Directive::stands_alone));
        let mut is_attached = self.cursor > size(0) || has_marker || !lines.windows(2).all(is_run);
        let (mut lead_start, mut below) = (limit, limit);
        for (range, directive) in lines.iter().rev().filter(|_| has_statement) {
            if directive.is_some_and(Directive::stands_alone) {
                break;
            }
            is_attached &= range.end() + size(1) == below;
            if is_attached || directive.is_some_and(Directive::claims_declaration) {
                lead_start = range.start();
            }
            below = range.start();
        }
        for (range, directive) in lines.into_iter().take_while(|(range, _)| range.start() < lead_start) {
            let kind = match directive {
                Some(Directive::Begin) => Kind::Begin,
                Some(Directive::End) => Kind::End,
                _ => Kind::Comment,
            };
            self.push(block, kind, TextRange::empty(range.start()), range);
            self.cursor = self.next_line(range.end());
        }
        TextRange::new(lead_start, limit)
    }

    fn statements(&mut self, block: BlockId, statements: &'a [Stmt]) {
        for (index, statement) in statements.iter().enumerate() {
            let line_start = self.line_start(statement.start());
            let starts_line = line_start == size(0) || self.between(size(0), line_start).ends_with('\n');
            let shares_line = statements
                .get(index + 1)
                .is_some_and(|next| !self.between(statement.end(), next.start()).contains('\n'));
            let start = if starts_line { line_start } else { statement.start() };
            let lead = self.comments_until(block, if starts_line { start } else { self.cursor }, true);
            let (kind, name) = classify(statement);
            let variable = self.outline[block]
                .items
                .last()
                .copied()
                .filter(|&last| kind == Kind::Docstring && self.outline[last].kind == Kind::Variable);
            // An attribute's docstring is part of it.
            let id = variable.unwrap_or_else(|| {
                let id = self.push(block, kind, lead, TextRange::empty(start));
                let item = &mut self.outline.items[id.0];
                (item.statement, item.name, item.starts_line) = (Some(statement), name, starts_line);
                id
            });
            self.cursor = start;
            match statement {
                Stmt::ClassDef(class) => self.arm(id, class.start(), &class.body, Guard::default(), None),
                Stmt::If(branch) => self.branch(id, branch),
                _ if shares_line => self.cursor = statement.end(),
                _ => self.cursor = self.next_line(statement.end()),
            }
            if kind == Kind::Function {
                self.outline.functions.insert((block, name));
                self.take_deeper_comments(self.between(start, statement.start()).len());
            }
            let end = self.last_line_end();
            let item = &mut self.outline.items[id.0];
            item.range = item.range.cover_offset(end);
        }
    }

    fn take_deeper_comments(&mut self, indent: usize) {
        let is_own = |line: &str| {
            line.trim_start().starts_with('#')
                && indentation(line).len() > indent
                && Directive::on_line(line).is_none()
        };
        if let Some((range, _)) = self.lines(self.end()).take_while(|(_, line)| is_own(line)).last() {
            self.cursor = self.next_line(range.end());
        }
    }

    fn branch(&mut self, id: ItemId, node: &'a ast::StmtIf) {
        let clauses = node.elif_else_clauses.iter().map(|it| (it.start(), it.test.as_ref(), &it.body[..]));
        let arms: Vec<_> =
            [(node.start(), Some(&*node.test), &node.body[..])].into_iter().chain(clauses).collect();
        let tests: Vec<_> = arms.iter().map(|(_, test, _)| *test).collect();
        let guards = self.outline.guard(id).arms(&tests, self.outline.text);
        for (index, (&(start, _, body), guard)) in arms.iter().zip(guards).enumerate() {
            self.arm(id, start, body, guard, arms.get(index + 1).map(|next| next.0));
        }
    }

    /// Reads a header that starts on the cursor's line, and its body. `next` is where the next arm starts.
    fn arm(
        &mut self,
        parent: ItemId,
        start: TextSize,
        body: &'a [Stmt],
        guard: Guard,
        next: Option<TextSize>,
    ) {
        let body_start = body.first().map_or(start, Ranged::start);
        let tokens = self.outline.tokens;
        let before = &tokens[..tokens.partition_point(|token| token.start() < body_start)];
        let colon = before.iter().rfind(|token| token.kind() == TokenKind::Colon).map_or(start, Ranged::end);
        let header = TextRange::new(self.cursor.min(colon), colon);
        let outer_indent = self.between(self.cursor, start);
        let block = self.open_block(Some(parent), header, guard);
        self.outline.items[parent.0].arms.push(block);

        self.cursor = colon;
        let rest = self.between(colon, self.line_end(colon)).trim_start();
        let is_inline = !rest.is_empty() && !rest.starts_with('#');
        let comment_start = if is_inline { body.last().map_or(colon, Ranged::end) } else { colon };
        let mut comment = TextRange::new(comment_start, self.line_end(comment_start));
        if !is_inline {
            self.cursor = self.next_line(colon);
            let indent = self.between(self.line_start(body_start), body_start);
            self.outline.blocks[block.0].indent = Some(indent);
            if self.outline.indent_unit.is_empty() && outer_indent.is_empty() {
                self.outline.indent_unit = indent;
            }
        }
        self.statements(block, body);
        if is_inline && let Some(&last) = self.outline[block].items.last() {
            let range = &mut self.outline.items[last.0].range;
            *range = TextRange::new(range.start(), comment_start.max(range.start()));
            let semicolon = self.outline.slice(comment).split('#').next().and_then(|it| it.find(';'));
            comment = comment.add_start(size(semicolon.map_or(0, |at| at + 1)));
        }
        let limit = match next {
            Some(next) => self.line_start(next),
            None => self.end_of_own_comments(block),
        };
        self.comments_until(block, limit, false);
        if next.is_some() {
            self.cursor = limit;
        }
        let range = header.cover_offset(self.last_line_end());
        let block = &mut self.outline.blocks[block.0];
        (block.header_comment, block.range) = (comment, range);
    }

    /// A block takes the comments after it that are indented like it, and those that close its pair.
    fn end_of_own_comments(&self, block: BlockId) -> TextSize {
        let Some(indent) = self.outline[block].indent else { return self.cursor };
        let markers = self.outline[block].items.iter().map(|&id| self.outline[id].kind);
        let mut is_open =
            markers.rev().find(|kind| matches!(kind, Kind::Begin | Kind::End)) == Some(Kind::Begin);
        let mut end = self.cursor;
        for (range, line) in self.lines(self.end()).take_while(|(_, line)| line.trim_start().starts_with('#'))
        {
            let directive = Directive::on_line(line);
            if !is_open && (indentation(line).len() < indent.len() || directive == Some(Directive::End)) {
                break;
            }
            is_open = directive.filter(|it| it.is_marker()).map_or(is_open, |it| it == Directive::Begin);
            end = range.end();
        }
        end
    }
}

fn classify(statement: &Stmt) -> (Kind, &str) {
    let target = match statement {
        Stmt::FunctionDef(it) => return (Kind::Function, &it.name),
        Stmt::ClassDef(it) => return (Kind::Class, &it.name),
        Stmt::Import(_) | Stmt::ImportFrom(_) => return (Kind::Import, ""),
        Stmt::If(_) => return (Kind::Branch, ""),
        Stmt::Pass(_) => return (Kind::Filler, ""),
        Stmt::Expr(it) => match &*it.value {
            ast::Expr::EllipsisLiteral(_) => return (Kind::Filler, ""),
            ast::Expr::StringLiteral(_) => return (Kind::Docstring, DOCSTRING),
            ast::Expr::Call(call) => call.func.as_attribute_expr().map(|method| &*method.value),
            _ => None,
        },
        Stmt::Assign(it) => it.targets.first().filter(|_| it.targets.len() == 1),
        Stmt::AnnAssign(it) => Some(&*it.target),
        Stmt::AugAssign(it) => Some(&*it.target),
        Stmt::TypeAlias(it) => Some(&*it.name),
        _ => None,
    };
    match target.and_then(ast::Expr::as_name_expr).map(|name| name.id.as_str()) {
        Some(ALL) => (Kind::All, ALL),
        Some(name) if !matches!(statement, Stmt::Expr(_) | Stmt::AugAssign(_)) => (Kind::Variable, name),
        _ => (Kind::Other, ""),
    }
}
