//! What each decorator of the standard library, and of the packages that checkers know, does.
//!
//! This is the only such table: stubs, hand-written stubs and the project's own decorators are all judged by it.

use super::Decorator::{self, *};
use crate::model::Known;

/// What a known name does as a decorator, outermost first. `None` if it is not one.
pub(super) fn effects<'p>(known: Known) -> Option<[Option<Decorator<'p>>; 2]> {
    let (effect, inner) = match known {
        Known::AbstractStaticMethod => (Static, Some(Abstract)),
        Known::AbstractClassMethod => (Class, Some(Abstract)),
        Known::AbstractProperty => (Property, Some(Abstract)),
        _ => (Decorator::of(known)?, None),
    };
    Some([Some(effect), inner])
}

impl Decorator<'_> {
    /// The main thing that a known name does as a decorator.
    pub(crate) fn of(known: Known) -> Option<Self> {
        Some(match known {
            Known::StaticMethod | Known::AbstractStaticMethod => Static,
            Known::ClassMethod | Known::AbstractClassMethod | Known::PydanticValidator => Class,
            Known::Property
            | Known::AbstractProperty
            | Known::EnumProperty
            | Known::DynamicClassAttribute => Property,
            Known::CachedProperty => CachedProperty,
            Known::Overload => Overload,
            Known::AbstractMethod => Abstract,
            Known::NoTypeCheck => Unchecked,

            Known::FinalDecorator
            | Known::Override
            | Known::Deprecated
            | Known::TypeCheckOnly
            | Known::RuntimeCheckable
            | Known::DisjointBase
            | Known::DataclassTransform
            | Known::TotalOrdering
            | Known::EnumMember
            | Known::EnumNonMember
            | Known::Dataclass
            | Known::PydanticDataclass
            | Known::AttrsClass
            | Known::AttrsDataclass
            | Known::AttrsDefine
            | Known::AttrsFrozen => Marker,

            Known::Cache
            | Known::LruCache
            | Known::SingleDispatch
            | Known::SingleDispatchMethod
            | Known::ContextManager
            | Known::AsyncContextManager
            | Known::TypesCoroutine => Transformer,

            Known::AtExit
            | Known::RecursiveRepr
            | Known::EnumUnique
            | Known::GlobalEnum
            | Known::AddMetaclass
            | Known::CythonClass
            | Known::CythonFunction => Transparent,
            _ => return None,
        })
    }
}

/// Whether the other decorators of a package that is not read leave calls as they are.
pub(super) fn is_transparent_package(root: &str) -> bool {
    matches!(root, "pydantic" | "six" | "cython")
}
