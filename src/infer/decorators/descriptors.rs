//! Judges a descriptor by its `__get__`: it gives a value, a value on the class too, or still a method.

use super::reading::{Arguments, Reader, Value};
use super::wrapper::Wrapper;
use super::{Decorator, Layers};
use crate::model::Known;
use crate::resolve::Symbol;

impl<'p> Reader<'_, 'p> {
    pub(super) fn descriptor(&mut self, descriptor: &Value<'p>, class: Symbol<'p>) -> Option<Layers<'p>> {
        let mro = self.infer.mro(class);
        let get = self.attribute(descriptor, "__get__");
        let is_settable = self.infer.member(class, "__set__").found().is_some_and(|it| !it.module.is_stub);
        self.call_later(&get, Arguments::of([Value::NONE, Value::Owner]));
        let works_on_class = !self.seen.calls.is_empty();
        let got = self.call_later(&get, Arguments::of([Value::Receiver, Value::Owner]));
        let is_cached = is_settable || self.seen.stores_result || mro.has(Known::CachedProperty);
        let is_property = mro.has(Known::Property) || mro.has(Known::CachedProperty);
        let as_value = match (is_property && !works_on_class, is_cached) {
            (true, true) => Decorator::CachedProperty,
            (true, false) => Decorator::Property,
            (false, _) => Decorator::Descriptor,
        };
        if works_on_class || !self.seen.calls.is_empty() {
            let changed =
                self.changed_result(&got).map(|it: Wrapper<'p>| Decorator::Wrapper(it.into()).into());
            return Some([as_value.into()].into_iter().chain(changed).collect());
        }
        let is_function = |it: &Value<'p>| {
            it.is_function_like() && self.class_of(it).is_none_or(|it| !self.offers_members(it))
        };
        if !got.alternatives().is_empty()
            && got.alternatives().iter().all(is_function)
            && let Some(method) = self.method(&got)
        {
            return Some(method);
        }
        // Its code tells nothing, so it is taken for what its bases or its annotations say.
        let getter = self.infer.member(class, "__get__").found()?;
        let effect = match () {
            _ if mro.has(Known::ClassMethod) => Decorator::Class,
            _ if mro.has(Known::StaticMethod) => Decorator::Static,
            _ if is_property || (self.infer.is_annotated_decorator(getter) && !got.is_function_like()) => {
                as_value
            }
            _ => return None,
        };
        Some(vec![effect.into()])
    }

    /// What a descriptor that gives this callable amounts to.
    fn method(&mut self, bound: &Value<'p>) -> Option<Layers<'p>> {
        let wrapper = self.wrapper(bound, Some(Value::Receiver))?;
        let first = self.seen.calls.first().and_then(|it| it.positional.first());
        let (binding, wrapper) = match first {
            Some(Value::Owner) => (Decorator::Class, wrapper),
            Some(Value::Receiver) | None => (Decorator::Transparent, wrapper),
            Some(_) => (Decorator::Static, self.wrapper(bound, None)?),
        };
        Some([binding.into()].into_iter().chain(wrapper).collect())
    }
}
