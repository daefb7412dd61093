use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::model::Name;

/// Knows only that a list or a tuple is an `Iterable`.
struct Containers;

impl Hierarchy for Containers {
    fn unfold(&self, _: &Type) -> Option<Type> {
        None
    }

    fn derivation(&self, value: &Type, wanted: &Type) -> Option<Derivation> {
        let items = value.arguments().iter().filter(|it| **it != Type::Ellipsis).cloned();
        let is_container = value.is(Known::List) || value.is(Known::Tuple);
        Some(if value.head() == wanted.head() || (is_container && wanted.is(Known::Iterable)) {
            Derivation::Derives([Type::union(items)].into_iter().collect())
        } else {
            Derivation::Unrelated
        })
    }

    fn protocol_arguments(&self, _: &Type, _: &Type) -> Types {
        Types::new()
    }

    fn variance(&self, class: &Type, _: usize) -> Variance {
        if class.is(Known::List) { Variance::Invariant } else { Variance::Covariant }
    }

    fn has_member(&self, _: &Type, _: &str) -> Option<bool> {
        Some(false)
    }

    fn is_protocol(&self, _: &Type) -> Option<bool> {
        Some(false)
    }

    fn unspecialized(&self, class: &Type) -> Type {
        class.with([Type::Unknown])
    }
}

fn list(item: Type) -> Type {
    Type::generic(Known::List, [item])
}

fn word(text: &str) -> Type {
    Type::literal(Expr::Str(Name::new(text)))
}

fn types() -> impl Strategy<Value = Type> {
    let leaves = vec![Type::None, Type::BOOL, Type::INT, Type::FLOAT, Type::STR, Type::BYTES, word("a")];
    prop::sample::select(leaves).prop_recursive(2, 8, 3, |inner| {
        let several = prop::collection::vec(inner.clone(), 1..3);
        prop_oneof![
            inner.clone().prop_map(list),
            inner.prop_map(Type::tuple_of),
            several.clone().prop_map(|items| Type::generic(Known::Tuple, items)),
            several.prop_map(Type::union),
        ]
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_type_is_read_back_as_it_was_written(ty in types()) {
        prop_assert_eq!(Type::of(&ty.expr()), ty);
    }

    #[test]
    fn a_join_holds_all_that_went_in(all in prop::collection::vec(types(), 1..4)) {
        let joined = Containers.joined(all.iter().cloned());
        for ty in &all {
            prop_assert_eq!(Containers.assignable(ty, &joined), Fit::Yes, "{} in {}", ty, joined);
        }
    }
}

#[test]
fn literals_share_one_pair_of_brackets() {
    let ty = Type::union([Type::None, word("a"), Type::INT, word("b")]);
    assert_eq!(ty.to_string(), r#"typing.Literal["a", "b"] | int | None"#);
}

#[test]
fn a_list_is_invariant_and_an_iterable_is_not() {
    assert_eq!(Containers.assignable(&list(Type::INT), &list(Type::FLOAT)), Fit::No);
    assert_eq!(
        Containers.assignable(&list(Type::INT), &Type::generic(Known::Iterable, [Type::FLOAT])),
        Fit::Yes
    );
}

#[test]
fn a_variable_is_solved_from_every_argument_or_not_at_all() {
    let item = Type::variable("T");
    let solved = |second: Type| {
        let mut solver = Solver::new(&Containers, Substitution::default());
        solver.pass(&list(Type::INT), &Type::generic(Known::Iterable, [item.clone()]));
        solver.pass(&second, &item.clone().or_none());
        item.substitute(&solver.solution())
    };
    assert_eq!(solved(Type::FLOAT.or_none()), Type::FLOAT);
    assert_eq!(solved(Type::Unknown), Type::Unknown);
}

#[test]
fn freeing_keeps_what_is_in_use() {
    let kept = list(list(word("kept")));
    free_unused();
    assert_eq!(kept, list(list(word("kept"))));
}
