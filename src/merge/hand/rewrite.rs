//! Edits the text of a hand-written `def`, and of that only the parts that are shape.

use ruff_python_ast::AnyParameterRef;
use ruff_python_ast::token::TokenKind;
use ruff_text_size::{Ranged, TextLen, TextRange};
use rustc_hash::FxHashMap;

use super::definition::{Definition, Doubt, Form, Written};
use super::signature::{Parameter, Planned};
use crate::merge::layout::{Shape, rewrap};
use crate::merge::list::{List, Slot, splice};
use crate::merge::merger::Merger;
use crate::merge::outline::ItemId;
use crate::merge::syntax::last_word;
use crate::model::{Known, ParameterKind};

/// A range of the committed stub, and the text that takes its place.
type Part = (TextRange, String);

impl<'a, 'p> Merger<'a, 'p> {
    /// The edits to decorators and `async`, with a word on each in `changes`.
    pub(super) fn header_parts(
        &mut self,
        id: ItemId,
        definition: &Definition<'_, 'p>,
        changes: &mut Vec<String>,
    ) -> Vec<Part> {
        let (old, mut parts) = (self.old, Vec::new());
        let Some(function) = old[id].function() else { return parts };
        let with_space = |range: TextRange| {
            let rest = &old.text[range.end().to_usize()..];
            range.add_end(rest.text_len() - rest.trim_start().text_len())
        };
        let before_name = old.tokens.in_range(TextRange::new(function.start(), function.name.start()));
        let keyword = before_name
            .iter()
            .rev()
            .take(2)
            .rfind(|it| matches!(it.kind(), TokenKind::Def | TokenKind::Async));
        let keyword = keyword.map_or(TextRange::empty(function.start()), Ranged::range);
        let own_form = Form::in_stub(old, id);
        if definition.is_method && own_form != definition.form {
            let (noun, decorator) = match definition.form {
                Form::Static => ("a static method", "@staticmethod"),
                Form::Class => ("a class method", "@classmethod"),
                Form::Property | Form::CachedProperty => ("a property", "@property"),
                _ => ("an ordinary method", ""),
            };
            changes.push(format!("it is {noun} in the source"));
            let decorators = || function.decorator_list.iter();
            if let Some(present) = decorators().find(|it| Form::of_decorator(old, it) == Some(own_form)) {
                self.drop_shape(present.range());
                parts.push((
                    if decorator.is_empty() { with_space(present.range()) } else { present.range() },
                    decorator.to_owned(),
                ));
            } else {
                let inner = decorators().find(|it| {
                    !matches!(old.known(&it.expression), Some(Known::Overload | Known::FinalDecorator))
                });
                let at = inner.map_or(keyword.start(), |it| it.start());
                parts.push((TextRange::empty(at), format!("{decorator}\n{}", old.indent(old[id].block))));
            }
        }
        // Any package has its own awaitable classes and aliases, and a wrong match only leaves a stub alone.
        let returns_awaitable = function.returns.as_deref().is_some_and(|it| {
            ["Awaitable", "Coroutine", "Future", "Task", "Async"]
                .iter()
                .any(|word| last_word(it).contains(word))
        });
        let is_async = definition.signature.is_async;
        let source = definition.signature.function.function();
        let is_generator = source.is_some_and(|it| it.is_generator());
        let is_loose = definition.doubt != Doubt::None
            || source.is_none_or(|it| it.is_async == function.is_async)
            || (!function.is_async && (returns_awaitable || is_generator));
        if function.is_async != is_async && !is_loose {
            changes.push(format!("it is {}`async` in the source", if is_async { "" } else { "not " }));
            parts.push(if is_async {
                (TextRange::empty(keyword.start()), "async ".to_owned())
            } else {
                (with_space(keyword), String::new())
            });
        }
        parts
    }

    /// The new text between a signature's parentheses.
    pub(super) fn parameter_list(
        &mut self,
        written: &Written<'_>,
        planned: &[Planned],
        source: &[Parameter<'_>],
        definition: &Definition<'_, 'p>,
    ) -> Option<Part> {
        let list = List::bracketed(self.old, self.old[written.id].function()?.parameters.range());
        let fresh: FxHashMap<_, _> = definition
            .fresh
            .iter()
            .rev()
            .flat_map(|it| it.parameters.iter())
            .map(|it| (it.name().as_str(), it))
            .collect();
        let separator = |text: &str| Slot {
            old: list.entries.iter().position(|it| it.text == text),
            text: text.to_owned(),
        };
        let own_form = written.form;
        let mut slots = Vec::new();
        let mut above = None;
        match (written.receiver, definition.receiver) {
            (Some((node, kind)), wanted) if wanted.is_some() || definition.form != Form::Static => {
                let mut slot = list.slot(list.position(node.start()));
                if let Some(name) =
                    wanted.filter(|_| own_form != definition.form && node.annotation().is_none())
                {
                    self.drop_shape(node.range());
                    name.clone_into(&mut slot.text);
                }
                slots.push(slot);
                above = Some(kind);
            }
            (Some((node, _)), _) => self.drop_shape(node.range()),
            (None, Some(name))
                if own_form == Form::Static
                    || written.parameters.first().is_none_or(|it| it.kind != ParameterKind::Args) =>
            {
                slots.push(Slot { old: None, text: name.to_owned() })
            }
            (None, _) => {}
        }
        for parameter in planned {
            if above == Some(ParameterKind::PositionalOnly) && parameter.kind != ParameterKind::PositionalOnly
            {
                slots.push(separator("/"));
            }
            if parameter.kind == ParameterKind::KeywordOnly && above.is_none_or(ParameterKind::is_positional)
            {
                slots.push(separator("*"));
            }
            above = Some(parameter.kind);
            let theirs = parameter.source.map(|index| source[index]);
            let twin = theirs.and_then(|it| fresh.get(it.name)).copied();
            let node = parameter.stub.map(|index| written.nodes[index]);
            let field =
                theirs.filter(|_| node.is_none()).and_then(|it| definition.field_type(self.new, it.name));
            let mut slot = match (node, twin, theirs) {
                (Some(node), ..) => list.slot(list.position(node.start())),
                (None, Some(twin), _) => {
                    let range =
                        if parameter.has_default { twin.range() } else { twin.as_parameter().range() };
                    Slot { old: None, text: self.copy(range) }
                }
                (None, None, Some(theirs)) => {
                    let annotation =
                        field.map(|it| format!(": {}", self.copy(it.range()))).unwrap_or_default();
                    Slot { old: None, text: format!("{}{}{annotation}", theirs.kind.stars(), theirs.name) }
                }
                (None, None, None) => continue,
            };
            let shown = node.or(twin);
            match (shown.is_some_and(|it| it.default().is_some()), parameter.has_default, node) {
                (false, true, _) => {
                    let default = twin
                        .and_then(AnyParameterRef::default)
                        .filter(|default| {
                            let annotation = node.and_then(AnyParameterRef::annotation);
                            annotation.is_none_or(|it| {
                                self.takes_default(it, default, twin.and_then(AnyParameterRef::annotation))
                            })
                        })
                        .map_or_else(|| "...".to_owned(), |it| self.copy(it.range()));
                    slot.text.extend([
                        if field.is_some() || shown.is_some_and(|it| it.annotation().is_some()) {
                            " = "
                        } else {
                            "="
                        },
                        &default,
                    ]);
                }
                (true, false, Some(node)) => {
                    let default = self.default_range(node.as_parameter().end(), node.end());
                    self.drop_shape(default);
                    slot.text.truncate((default.start() - node.start()).to_usize());
                }
                _ => {}
            }
            if let Some((node, name)) = node.zip(parameter.stub.map(|index| written.parameters[index].name)) {
                slot.text.replace_range((node.name().range() - node.start()).to_std_range(), name);
            }
            slots.push(slot);
        }
        if above == Some(ParameterKind::PositionalOnly) {
            slots.push(separator("/"));
        }
        Some((list.range, list.write(&slots)))
    }

    pub(super) fn edit_function(&mut self, id: ItemId, parts: Vec<Part>) {
        let (old, item) = (self.old, &self.old[id]);
        let text = rewrap(old.slice(item.range), splice(old.text, item.range, parts), self.settings);
        self.edits.replace(id, text, Shape::of(old, id));
    }
}
