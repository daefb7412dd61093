//! Builds the graph of all that a body computes, then copies out the part that is wanted.
//!
//! Invariant: when a number does not fit in a node, the value is unknown.

use rustc_hash::FxHashMap;

use crate::model::body::Renumbering;
use crate::model::{Flow, List, Node, NodeId, Text};

#[derive(Default)]
pub(super) struct Graph<'n> {
    nodes: Vec<Entry>,
    lists: Vec<NodeId>,
    texts: Vec<&'n str>,
}

#[derive(Clone, Copy)]
enum Entry {
    Node(Node),
    /// It stands for an earlier node, unless the rest of the body turns out to say otherwise.
    Alias(NodeId),
}

impl<'n> Graph<'n> {
    pub(super) fn for_source_of(bytes: usize) -> Self {
        let count = (bytes / 8).min(1 << 10);
        Self {
            nodes: Vec::with_capacity(count),
            lists: Vec::with_capacity(count / 2),
            texts: Vec::with_capacity(count / 2),
        }
    }

    fn push(&mut self, entry: Entry) -> NodeId {
        let Some(id) = NodeId::at(self.nodes.len()) else { return NodeId::UNKNOWN };
        self.nodes.push(entry);
        id
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        self.push(Entry::Node(node))
    }

    /// A node that stands for `id` until it is replaced.
    pub(super) fn alias(&mut self, id: NodeId) -> NodeId {
        self.push(Entry::Alias(id))
    }

    pub(super) fn replace(&mut self, id: NodeId, node: Node) {
        id.index().into_iter().for_each(|index| self.nodes[index] = Entry::Node(node));
    }

    /// What a node is for now. A common node or an alias gives nothing.
    pub(super) fn node(&self, id: NodeId) -> Option<Node> {
        match self.nodes[id.index()?] {
            Entry::Node(node) => Some(node),
            Entry::Alias(_) => None,
        }
    }

    /// The node at the end of a chain of aliases.
    pub(super) fn resolved(&self, mut id: NodeId) -> NodeId {
        while let Some(Entry::Alias(earlier)) = id.index().map(|index| self.nodes[index]) {
            id = earlier;
        }
        id
    }

    pub(super) fn text(&mut self, text: &'n str) -> Option<Text> {
        let id = Text(u16::try_from(self.texts.len()).ok()?);
        self.texts.push(text);
        Some(id)
    }

    pub(super) fn list(&mut self, items: &[NodeId]) -> Option<List> {
        let start = u16::try_from(self.lists.len()).ok()?;
        self.lists.push(NodeId(u16::try_from(items.len()).ok()?));
        self.lists.extend(items);
        Some(List(start))
    }

    pub(super) fn with_text(&mut self, text: &'n str, node: impl FnOnce(Text) -> Node) -> NodeId {
        self.text(text).map_or(NodeId::UNKNOWN, |text| self.add(node(text)))
    }

    pub(super) fn with_list(&mut self, items: &[NodeId], node: impl FnOnce(List) -> Node) -> NodeId {
        self.list(items).map_or(NodeId::UNKNOWN, |list| self.add(node(list)))
    }

    /// `owner.name()`.
    pub(super) fn method_call(&mut self, owner: NodeId, name: &'n str) -> NodeId {
        let method = self.with_text(name, |name| Node::Attribute(owner, name));
        self.with_list(&[], |none| Node::Call(method, none))
    }

    /// Any one of `values`.
    pub(super) fn join(&mut self, values: &[NodeId]) -> NodeId {
        let mut real = values.iter().filter(|it| **it != NodeId::NEVER);
        match real.next() {
            None => NodeId::NEVER,
            Some(first) if real.all(|it| it == first) => *first,
            Some(_) => self.with_list(values, Node::Join),
        }
    }

    /// `value`, on a path that may turn out never to be taken.
    pub(super) fn guarded(&mut self, path: NodeId, value: NodeId) -> NodeId {
        match path {
            NodeId::ALWAYS => value,
            NodeId::NEVER => NodeId::NEVER,
            _ => self.add(Node::Guarded(path, value)),
        }
    }

    pub(super) fn extraction(&self) -> Extraction<'_, 'n> {
        Extraction {
            graph: self,
            new_ids: Vec::new(),
            taken: Vec::new(),
            lists: Vec::new(),
            text: String::new(),
            offsets: FxHashMap::default(),
        }
    }
}

/// The part of a graph that has been asked for, with all that it rests on.
pub(super) struct Extraction<'g, 'n> {
    graph: &'g Graph<'n>,
    /// By the old position. `NEVER` where there is none yet.
    new_ids: Vec<NodeId>,
    /// The nodes that have a new id, in its order.
    taken: Vec<Node>,
    lists: Vec<NodeId>,
    text: String,
    offsets: FxHashMap<&'n str, Text>,
}

impl<'n> Extraction<'_, 'n> {
    pub(super) fn name(&mut self, text: &'n str) -> Option<Text> {
        if let Some(known) = self.offsets.get(text) {
            return Some(*known);
        }
        let offset = Text(u16::try_from(self.text.len()).ok()?);
        self.text.extend([text, "\0"]);
        self.offsets.insert(text, offset);
        Some(offset)
    }

    pub(super) fn finish(mut self, result: NodeId) -> Flow {
        let result = self.node(result);
        let mut done = 0;
        while let Some(&node) = self.taken.get(done) {
            self.taken[done] = node.renumbered(&mut self).unwrap_or(Node::Unknown);
            done += 1;
        }
        // Copies take exactly their size, which shrinking in place would not.
        Flow {
            nodes: self.taken[..].into(),
            lists: self.lists[..].into(),
            text: self.text[..].into(),
            result,
        }
    }
}

impl Renumbering for Extraction<'_, '_> {
    fn node(&mut self, id: NodeId) -> NodeId {
        let id = self.graph.resolved(id);
        let (Some(index), Some(node)) = (id.index(), self.graph.node(id)) else { return id };
        self.new_ids.resize(self.graph.nodes.len(), NodeId::NEVER);
        if self.new_ids[index] == NodeId::NEVER {
            self.new_ids[index] = NodeId::at(self.taken.len()).unwrap_or(NodeId::UNKNOWN);
            self.taken.push(node);
        }
        self.new_ids[index]
    }

    fn list(&mut self, List(start): List) -> Option<List> {
        let (new, old) = (u16::try_from(self.lists.len()).ok()?, &self.graph.lists[usize::from(start)..]);
        self.lists.push(old[0]);
        for &item in &old[1..=usize::from(old[0].0)] {
            let item = self.node(item);
            self.lists.push(item);
        }
        Some(List(new))
    }

    fn text(&mut self, Text(index): Text) -> Option<Text> {
        self.name(self.graph.texts[usize::from(index)])
    }
}
