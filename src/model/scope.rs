//! The declarations of one module or class, and their index by name.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Declaration, Kind, Opening};

/// The declarations of a module or class that stand once it has run, in source order.
///
/// A name has several where it has overloads, accessors or version branches. Of a function
/// defined twice, earlier definitions stay only if decorated: resolution tells what they are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    declarations: Vec<Declaration>,
    /// The hash of each one's name, and its position. Sorted. Most lookups fail, and read nothing else.
    index: Vec<(u32, u32)>,
    /// For a class's body, which of its module's classes that is, counting from 1.
    number: u32,
    /// Names may be made in ways that cannot be read: `globals()`, `setattr`, `exec`.
    pub is_dynamic: bool,
    /// What in its own file may add names to it. `Resolver::opening` has the whole answer.
    pub opening: Option<Opening>,
}

/// A longer index is searched by halves, as many declarations of one name would make a scan slow.
const MOST_SCANNED: usize = 1024;

fn hash(name: &str) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

impl Scope {
    pub(crate) fn push(&mut self, declaration: Declaration) {
        let key = (hash(&declaration.name), u32::try_from(self.declarations.len()).unwrap_or(u32::MAX));
        self.index.insert(self.index.partition_point(|it| *it < key), key);
        self.declarations.push(declaration);
    }

    pub(crate) fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    /// Their names must stay as they are.
    pub(crate) fn declarations_mut(&mut self) -> &mut [Declaration] {
        &mut self.declarations
    }

    pub(crate) fn into_declarations(self) -> Vec<Declaration> {
        self.declarations
    }

    /// The part of the index that has this name, and any other of the same hash.
    fn candidates(&self, name: &str) -> &[(u32, u32)] {
        let (hash, index) = (hash(name), &self.index);
        if index.len() > MOST_SCANNED {
            let rest = &index[index.partition_point(|it| it.0 < hash)..];
            return &rest[..rest.partition_point(|it| it.0 == hash)];
        }
        // Hashes are spread evenly, so this starts close by, where a binary search would miss the cache at each step.
        let mut start = ((u64::from(hash) * index.len() as u64) >> 32) as usize;
        start -= index[..start].iter().rev().take_while(|it| it.0 >= hash).count();
        start += index[start..].iter().take_while(|it| it.0 < hash).count();
        &index[start..][..index[start..].iter().take_while(|it| it.0 == hash).count()]
    }

    /// Every declaration of this name, in source order.
    pub(crate) fn named<'a>(
        &'a self,
        name: &str,
    ) -> impl DoubleEndedIterator<Item = &'a Declaration> + Clone + use<'a> {
        let candidates = self.candidates(name).iter().map(|it| &self.declarations[it.1 as usize]);
        let first = candidates.clone().find(|it| it.name == name);
        candidates
            .filter(move |it| first.is_some_and(|first| std::ptr::eq(first, *it) || first.name == it.name))
    }

    fn change(&mut self, name: &str, change: impl Fn(&mut Declaration)) {
        for (_, position) in self.candidates(name).to_vec() {
            Some(&mut self.declarations[position as usize]).filter(|it| it.name == name).map(&change);
        }
    }

    pub(crate) fn hide(&mut self, name: &str) {
        self.change(name, |it| it.is_hidden = true);
    }

    /// Puts an import's fallback in its place.
    pub(crate) fn fall_back(&mut self, name: &str) {
        self.change(name, |declaration| {
            if let Kind::Import(import) = &mut declaration.kind
                && let Some(fallback) = import.fallback.take()
            {
                *declaration = *fallback;
            }
        });
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.named(name).next().is_some()
    }

    /// Zero unless it is a class's body, and its module's classes have been numbered.
    pub(crate) fn number(&self) -> u32 {
        self.number
    }

    /// Numbers the classes in it, at any depth, going on from `count`.
    pub(super) fn number_classes(&mut self, count: &mut u32) {
        fn visit(declaration: &mut Declaration, count: &mut u32) {
            match &mut declaration.kind {
                Kind::Class(class) => {
                    *count += 1;
                    class.scope.number = *count;
                    class.scope.number_classes(count);
                }
                Kind::Import(import) => import.fallback.iter_mut().for_each(|it| visit(it, count)),
                _ => {}
            }
        }
        self.declarations.iter_mut().for_each(|it| visit(it, count));
    }
}

impl FromIterator<Declaration> for Scope {
    fn from_iter<I: IntoIterator<Item = Declaration>>(declarations: I) -> Self {
        let mut declarations: Vec<_> = declarations.into_iter().collect();
        declarations.shrink_to_fit();
        let mut index: Vec<_> = declarations.iter().map(|it| hash(&it.name)).zip(0..u32::MAX).collect();
        index.sort_unstable();
        Self { declarations, index, ..Self::default() }
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashMap;

    use super::*;
    use crate::model::Name;

    #[test]
    fn names_of_one_hash_are_told_apart() {
        let mut seen = FxHashMap::default();
        let twins = |name: String| Some((seen.insert(hash(&name), name.clone())?, name));
        let (one, other) = (0..).map(|it| format!("n{it}")).find_map(twins).unwrap();
        let variable = |name: &String| Declaration::new(Name::new(name), Kind::Variable(Box::default()));
        let mut scope: Scope = [&one, &one].into_iter().map(variable).collect();
        assert!(!scope.contains(&other));
        scope.push(variable(&other));
        scope.push(variable(&one));
        assert_eq!((scope.named(&one).count(), scope.named(&other).count()), (3, 1));
    }
}
