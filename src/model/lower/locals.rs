//! Tracks what each name holds at the point that the walk has reached, and merges paths where they meet.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::flow::Graph;
use crate::limits;
use crate::model::{Node, NodeId};

/// A name, or an attribute of the receiver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PlaceId(usize);

pub(super) struct Place<'n> {
    pub name: &'n str,
    /// What it holds where nothing has bound it.
    initial: NodeId,
    /// What later rounds of a loop leave in it, for a use that comes before its first binding.
    carried: NodeId,
    /// How often it has been bound so far.
    bindings: u32,
    pub is_attribute: bool,
    pub is_local: bool,
    /// It is declared `global`.
    pub is_global: bool,
    /// A nested scope rebinds it, at times that cannot be told.
    pub is_shared: bool,
    /// It is the instance or class that the method runs on.
    pub is_receiver: bool,
    /// It is a parameter with a default of `True` or `False`, and has not been rebound.
    pub is_flag: bool,
    pub annotation: Option<&'n str>,
    /// What is put in the container that it holds.
    pub fills: SmallVec<[NodeId; 4]>,
}

/// What is known at one point of a body.
pub(super) struct State {
    /// By place. One that is past the end holds its initial value.
    values: SmallVec<[NodeId; 32]>,
    /// What it takes to get here.
    pub path: NodeId,
}

impl Clone for State {
    /// The derived one would copy the values one at a time.
    fn clone(&self) -> Self {
        Self { values: SmallVec::from_slice(&self.values), path: self.path }
    }
}

/// The head of a loop whose body is being walked.
pub(super) struct LoopHead {
    /// For each place, how often it had been bound, and the node that stands for it in the loop.
    places: SmallVec<[(u32, NodeId); 32]>,
    entry: State,
}

pub(super) struct Locals<'n> {
    pub graph: Graph<'n>,
    pub state: State,
    places: Vec<Place<'n>>,
    by_name: FxHashMap<(&'n str, bool), PlaceId>,
    attributes: SmallVec<[PlaceId; 8]>,
    /// Each change so far, from which the state in an exception's handler follows.
    history: Vec<(PlaceId, NodeId)>,
    /// Each binding of a local, with its value.
    bindings: Vec<(PlaceId, NodeId, NodeId)>,
}

impl<'n> std::ops::Index<PlaceId> for Locals<'n> {
    type Output = Place<'n>;
    fn index(&self, place: PlaceId) -> &Place<'n> {
        &self.places[place.0]
    }
}

impl std::ops::IndexMut<PlaceId> for Locals<'_> {
    fn index_mut(&mut self, place: PlaceId) -> &mut Self::Output {
        &mut self.places[place.0]
    }
}

impl<'n> Locals<'n> {
    pub(super) fn for_source_of(bytes: usize) -> Self {
        let count = (bytes / 32).min(48);
        Self {
            graph: Graph::for_source_of(bytes),
            state: State { values: SmallVec::new(), path: NodeId::ALWAYS },
            places: Vec::with_capacity(count),
            by_name: FxHashMap::with_capacity_and_hasher(count, Default::default()),
            attributes: SmallVec::new(),
            history: Vec::with_capacity(count),
            bindings: Vec::with_capacity(count),
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<PlaceId> {
        self.by_name.get(&(name, false)).copied()
    }

    pub(super) fn find_attribute(&self, name: &str) -> Option<PlaceId> {
        self.attributes.first().and_then(|_| self.by_name.get(&(name, true)).copied())
    }

    /// The place of a name, or of the attribute of this `receiver`. There is none past the limit.
    pub(super) fn place(&mut self, name: &'n str, receiver: Option<NodeId>) -> Option<PlaceId> {
        let (is_attribute, new) = (receiver.is_some(), PlaceId(self.places.len()));
        if new.0 == limits::BODY_NAMES {
            return self.by_name.get(&(name, is_attribute)).copied();
        }
        let place = *self.by_name.entry((name, is_attribute)).or_insert(new);
        if place == new {
            let node = |name| receiver.map_or(Node::Global(name), |owner| Node::Attribute(owner, name));
            self.attributes.extend(is_attribute.then_some(new));
            self.places.push(Place {
                name,
                initial: self.graph.with_text(name, node),
                carried: NodeId::NEVER,
                bindings: 0,
                is_attribute,
                is_local: false,
                is_global: false,
                is_shared: false,
                is_receiver: false,
                is_flag: false,
                annotation: None,
                fills: SmallVec::new(),
            });
        }
        Some(place)
    }

    fn value_in(&self, state: &State, place: usize) -> NodeId {
        state.values.get(place).copied().unwrap_or_else(|| self.places[place].initial)
    }

    pub(super) fn value(&self, place: PlaceId) -> NodeId {
        self.value_in(&self.state, place.0)
    }

    /// Says more of what a place holds, without changing that.
    pub(super) fn refine(&mut self, place: PlaceId, value: NodeId) {
        let values = &mut self.state.values;
        while values.len() <= place.0 {
            values.push(self.places[values.len()].initial);
        }
        values[place.0] = value;
    }

    pub(super) fn set(&mut self, place: PlaceId, value: NodeId) {
        self.refine(place, value);
        self.history.push((place, value));
        self[place].bindings += 1;
    }

    /// Binds a local. What is later put in it, or declared of it, is added by [`Self::finish`].
    pub(super) fn bind(&mut self, place: PlaceId, value: NodeId) {
        let binding = self.graph.alias(value);
        self.bindings.push((place, binding, value));
        self[place].is_local = !self[place].is_global;
        self[place].is_flag = false;
        self.set(place, binding);
    }

    pub(super) fn store(&mut self, attribute: PlaceId, value: NodeId) {
        let stored = self.graph.add(Node::Stored(self[attribute].initial, value));
        self.set(attribute, stored);
    }

    /// Code that is not followed has had the receiver. As checkers do, this trusts a test that found a value there.
    pub(super) fn forget_attributes(&mut self) {
        for index in 0..self.attributes.len() {
            let place = self.attributes[index];
            let (value, initial) = (self.value(place), self[place].initial);
            let is_trusted = matches!(self.graph.node(value), Some(Node::Narrowed(tested, _, holds, operand))
                if tested == initial && holds != (operand == NodeId::NONE));
            if value != initial && !is_trusted {
                self.set(place, initial);
            }
        }
    }

    /// Ends the path here, and gives the state that it ended in.
    pub(super) fn leave(&mut self) -> State {
        let state = self.state.clone();
        self.state.path = NodeId::NEVER;
        state
    }

    /// The value that these are the two outcomes of a test of.
    fn tested_by_both(&self, first: NodeId, second: NodeId) -> Option<NodeId> {
        match (self.graph.node(first)?, self.graph.node(second)?) {
            (Node::Narrowed(value, test, holds, operand), other) => {
                (other == Node::Narrowed(value, test, !holds, operand)).then_some(value)
            }
            _ => None,
        }
    }

    /// One path that is taken whenever either of these is, if there is a simple one.
    fn either_path(&self, first: NodeId, second: NodeId) -> Option<NodeId> {
        match (self.graph.node(first), self.graph.node(second)) {
            _ if first == NodeId::ALWAYS || second == NodeId::ALWAYS => Some(NodeId::ALWAYS),
            (Some(Node::Guarded(start, _)), _) if start == second => Some(second),
            (_, Some(Node::Guarded(start, _))) if start == first => Some(first),
            (Some(Node::Guarded(start, one)), Some(Node::Guarded(other_start, other)))
                if start == other_start =>
            {
                self.tested_by_both(one, other).map(|_| start)
            }
            _ => self.tested_by_both(first, second).map(|_| NodeId::ALWAYS),
        }
    }

    /// Joins `items`, having folded the last two into one for as long as `fold` can.
    fn join_folded(
        &mut self,
        mut items: SmallVec<[NodeId; 4]>,
        fold: impl Fn(&Self, NodeId, NodeId) -> Option<NodeId>,
    ) -> NodeId {
        while let [.., first, second] = items[..]
            && let Some(both) = (first == second).then_some(first).or_else(|| fold(self, first, second))
        {
            items.truncate(items.len() - 2);
            items.push(both);
        }
        self.graph.join(&items)
    }

    /// The state where these paths meet. There must be at least one.
    pub(super) fn meeting(&mut self, states: &[State]) -> State {
        let live: SmallVec<[&State; 4]> = states.iter().filter(|it| it.path != NodeId::NEVER).collect();
        let [first, _, ..] = live[..] else { return live.first().copied().unwrap_or(&states[0]).clone() };
        let path = self.join_folded(live.iter().map(|it| it.path).collect(), Self::either_path);
        let count = live.iter().map(|it| it.values.len()).max().unwrap_or(0);
        let merge = |place| {
            let value = self.value_in(first, place);
            if live.iter().all(|it| self.value_in(it, place) == value) {
                return value;
            }
            let on_its_path = |state: &&State| {
                let value = self.value_in(state, place);
                if state.path == path { value } else { self.graph.guarded(state.path, value) }
            };
            let values = live.iter().map(on_its_path).collect();
            self.join_folded(values, Self::tested_by_both)
        };
        State { values: (0..count).map(merge).collect(), path }
    }

    /// Lets other paths run into this one.
    pub(super) fn meet(&mut self, others: impl IntoIterator<Item = State>) {
        let states: SmallVec<[State; 2]> = others.into_iter().chain([self.state.clone()]).collect();
        self.state = self.meeting(&states);
    }

    /// Marks the start of statements that an exception may cut short.
    pub(super) fn checkpoint(&self) -> (State, usize) {
        (self.state.clone(), self.history.len())
    }

    /// The state at any moment since a checkpoint.
    pub(super) fn interrupted(&mut self, (start, since): &(State, usize)) -> State {
        let mut state = start.clone();
        self.add_changes(&mut state, *since);
        state
    }

    /// Lets each place of a state also hold all that it has been given since a checkpoint.
    pub(super) fn add_changes(&mut self, state: &mut State, since: usize) {
        std::mem::swap(&mut self.state, state);
        let mut changes = self.history[since..].to_vec();
        changes.sort_by_key(|(place, _)| place.0);
        for run in changes.chunk_by(|first, second| first.0 == second.0) {
            let values: SmallVec<[NodeId; 4]> =
                std::iter::once(self.value(run[0].0)).chain(run.iter().map(|it| it.1)).collect();
            let joined = self.graph.join(&values);
            self.refine(run[0].0, joined);
        }
        std::mem::swap(&mut self.state, state);
    }

    /// Goes back to `state`, but for the places that have changed since a checkpoint.
    pub(super) fn resume(&mut self, state: State, since: usize) {
        let last = std::mem::replace(&mut self.state, state);
        for index in since..self.history.len() {
            let place = self.history[index].0;
            self.refine(place, self.value_in(&last, place.0));
        }
        if last.path == NodeId::NEVER {
            self.state.path = NodeId::NEVER;
        }
    }

    pub(super) fn enter_loop(&mut self) -> LoopHead {
        let entry = self.state.clone();
        for (value, place) in self.state.values.iter_mut().zip(&self.places) {
            if *value != place.initial {
                *value = self.graph.alias(*value);
            }
        }
        let head = |(index, place): (usize, &Place<'_>)| (place.bindings, self.value_in(&self.state, index));
        LoopHead { places: self.places.iter().enumerate().map(head).collect(), entry }
    }

    /// Leads the current state back to the head of its loop.
    pub(super) fn repeat(&mut self, head: &LoopHead) {
        for index in (0..self.places.len()).take_while(|_| self.state.path != NodeId::NEVER) {
            let (place, back) = (&self.places[index], self.value(PlaceId(index)));
            let (bindings, at_head) = head.places.get(index).copied().unwrap_or((0, place.initial));
            if place.bindings == bindings {
                continue;
            }
            if at_head == place.initial {
                self.places[index].carried = self.graph.join(&[place.carried, back]);
            } else {
                self.graph.replace(at_head, Node::Loop(self.value_in(&head.entry, index), back));
            }
        }
    }

    /// All that a local is ever bound to.
    pub(super) fn all_values(&mut self, place: PlaceId) -> NodeId {
        let values: Vec<_> = self.bindings.iter().filter(|it| it.0 == place).map(|it| it.1).collect();
        self.graph.join(&values)
    }

    pub(super) fn places(&self) -> &[Place<'n>] {
        &self.places
    }

    /// Applies what only the whole body shows: which names are local, and what is true of all their bindings.
    pub(super) fn finish(&mut self) {
        for place in self.places.iter().filter(|it| it.is_local) {
            let unbound = if place.carried == NodeId::NEVER {
                Node::Never
            } else {
                Node::Loop(NodeId::NEVER, place.carried)
            };
            self.graph.replace(place.initial, if place.is_shared { Node::Unknown } else { unbound });
        }
        for &(place, binding, value) in &self.bindings {
            let place = &self.places[place.0];
            let source = self.graph.node(self.graph.resolved(value));
            // What the caller passes keeps its declared type, and only a new container has one to lose.
            let is_filled = match source {
                None | Some(Node::Parameter(_)) => false,
                Some(Node::Display(..) | Node::Call(..) | Node::Binary(..) | Node::Join(_)) => {
                    !place.fills.is_empty()
                }
                Some(_) => place.fills.iter().any(|it| *it != NodeId::ESCAPE),
            };
            let node = match place.annotation {
                Some(annotation) => self.graph.text(annotation).map(Node::Annotation),
                None if place.is_shared => None,
                None if is_filled => self.graph.list(&place.fills).map(|fills| Node::Filled(value, fills)),
                None => continue,
            };
            self.graph.replace(binding, node.unwrap_or(Node::Unknown));
        }
    }
}
