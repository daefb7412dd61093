//! The names that mean something to Python or to its checkers.
//!
//! Invariant: a `Known` comes from a resolved name, never from how the source spells it. So
//! `from functools import cached_property as lazy` is one, and another package's namesake is not.

use super::{Expr, Ref};

/// Each line gives a variant its home, then any other places that offer the same thing.
macro_rules! known {
    ($($variant:ident = $module:literal $name:literal $(| $other_module:literal $other_name:literal)*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Known {
            $($variant,)*
        }

        impl Known {
            const ALL: &[Self] = &[$(Self::$variant,)*];
            pub(crate) const COUNT: usize = Self::ALL.len();

            /// The module and name by which a stub refers to it.
            pub(crate) fn home(self) -> (&'static str, &'static str) {
                match self {
                    $(Self::$variant => ($module, $name),)*
                }
            }

            fn exactly(module: &str, name: &str) -> Option<Self> {
                match (name, module) {
                    $(($name, $module) $(| ($other_name, $other_module))* => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

known! {
    // Built-in classes.
    Object = "builtins" "object",
    Type = "builtins" "type" | "typing" "Type",
    Bool = "builtins" "bool",
    Int = "builtins" "int",
    Float = "builtins" "float",
    Complex = "builtins" "complex",
    Str = "builtins" "str" | "typing" "Text",
    Bytes = "builtins" "bytes",
    ByteArray = "builtins" "bytearray",
    MemoryView = "builtins" "memoryview",
    List = "builtins" "list" | "typing" "List",
    Dict = "builtins" "dict" | "typing" "Dict",
    Set = "builtins" "set" | "typing" "Set",
    FrozenSet = "builtins" "frozenset" | "typing" "FrozenSet",
    Tuple = "builtins" "tuple" | "typing" "Tuple",
    Range = "builtins" "range",
    Slice = "builtins" "slice",
    Super = "builtins" "super",
    Property = "builtins" "property",
    StaticMethod = "builtins" "staticmethod",
    ClassMethod = "builtins" "classmethod",
    BaseException = "builtins" "BaseException",
    NotImplementedError = "builtins" "NotImplementedError",
    NotImplemented = "builtins" "NotImplemented",
    Enumerate = "builtins" "enumerate",
    Filter = "builtins" "filter",
    Map = "builtins" "map",
    Reversed = "builtins" "reversed",
    Zip = "builtins" "zip",

    // Built-in functions.
    Abs = "builtins" "abs",
    IsCallable = "builtins" "callable",
    GetAttr = "builtins" "getattr",
    SetAttr = "builtins" "setattr",
    IsInstance = "builtins" "isinstance",
    Iter = "builtins" "iter",
    Len = "builtins" "len",
    Max = "builtins" "max",
    Min = "builtins" "min",
    Next = "builtins" "next",
    Open = "builtins" "open" | "io" "open" | "_io" "open",
    Pow = "builtins" "pow",
    Round = "builtins" "round",
    Sorted = "builtins" "sorted",
    Sum = "builtins" "sum",

    // Special forms.
    Annotated = "typing" "Annotated",
    Any = "typing" "Any",
    AnyStr = "typing" "AnyStr",
    ClassVar = "typing" "ClassVar",
    Concatenate = "typing" "Concatenate",
    Final = "typing" "Final",
    Generic = "typing" "Generic",
    Literal = "typing" "Literal",
    LiteralString = "typing" "LiteralString",
    NamedTuple = "typing" "NamedTuple",
    Never = "typing" "Never",
    NewType = "typing" "NewType",
    NoReturn = "typing" "NoReturn",
    NotRequired = "typing" "NotRequired",
    Optional = "typing" "Optional",
    ParamSpec = "typing" "ParamSpec",
    Protocol = "typing" "Protocol",
    ReadOnly = "typing" "ReadOnly",
    Required = "typing" "Required",
    SelfType = "typing" "Self",
    Sentinel = "typing" "Sentinel" | "typing" "sentinel",
    TypeAlias = "typing" "TypeAlias",
    TypeAliasType = "typing" "TypeAliasType",
    TypeChecking = "typing" "TYPE_CHECKING",
    TypedDict = "typing" "TypedDict" | "mypy_extensions" "TypedDict",
    TypeGuard = "typing" "TypeGuard",
    TypeIs = "typing" "TypeIs",
    TypeVar = "typing" "TypeVar",
    TypeVarTuple = "typing" "TypeVarTuple",
    Union = "typing" "Union",
    Unpack = "typing" "Unpack",

    // The functions and decorators of `typing`.
    Cast = "typing" "cast",
    DataclassTransform = "typing" "dataclass_transform",
    Deprecated = "typing" "deprecated" | "warnings" "deprecated",
    DisjointBase = "typing" "disjoint_base",
    FinalDecorator = "typing" "final",
    NoTypeCheck = "typing" "no_type_check",
    Overload = "typing" "overload",
    Override = "typing" "override",
    RuntimeCheckable = "typing" "runtime_checkable" | "typing" "runtime",
    TypeCheckOnly = "typing" "type_check_only",

    // Abstract and other collections.
    AbstractSet = "typing" "AbstractSet" | "collections.abc" "Set",
    AsyncGenerator = "collections.abc" "AsyncGenerator" | "typing" "AsyncGenerator",
    AsyncIterable = "collections.abc" "AsyncIterable" | "typing" "AsyncIterable",
    AsyncIterator = "collections.abc" "AsyncIterator" | "typing" "AsyncIterator",
    Awaitable = "collections.abc" "Awaitable" | "typing" "Awaitable",
    Buffer = "typing" "Buffer" | "collections.abc" "Buffer",
    Callable = "collections.abc" "Callable" | "typing" "Callable",
    Collection = "collections.abc" "Collection" | "typing" "Collection",
    Container = "collections.abc" "Container" | "typing" "Container",
    Coroutine = "collections.abc" "Coroutine" | "typing" "Coroutine",
    Generator = "collections.abc" "Generator" | "typing" "Generator",
    Hashable = "collections.abc" "Hashable" | "typing" "Hashable",
    ItemsView = "collections.abc" "ItemsView" | "typing" "ItemsView",
    Iterable = "collections.abc" "Iterable" | "typing" "Iterable",
    Iterator = "collections.abc" "Iterator" | "typing" "Iterator",
    KeysView = "collections.abc" "KeysView" | "typing" "KeysView",
    Mapping = "collections.abc" "Mapping" | "typing" "Mapping",
    MappingView = "collections.abc" "MappingView" | "typing" "MappingView",
    MutableMapping = "collections.abc" "MutableMapping" | "typing" "MutableMapping",
    MutableSequence = "collections.abc" "MutableSequence" | "typing" "MutableSequence",
    MutableSet = "collections.abc" "MutableSet" | "typing" "MutableSet",
    Reversible = "collections.abc" "Reversible" | "typing" "Reversible",
    Sequence = "collections.abc" "Sequence" | "typing" "Sequence",
    Sized = "collections.abc" "Sized" | "typing" "Sized",
    SupportsFloat = "typing" "SupportsFloat",
    SupportsIndex = "typing" "SupportsIndex",
    SupportsInt = "typing" "SupportsInt",
    ValuesView = "collections.abc" "ValuesView" | "typing" "ValuesView",
    ChainMap = "collections" "ChainMap" | "typing" "ChainMap",
    Counter = "collections" "Counter" | "typing" "Counter",
    DefaultDict = "collections" "defaultdict" | "typing" "DefaultDict",
    Deque = "collections" "deque" | "typing" "Deque",
    OrderedDict = "collections" "OrderedDict" | "typing" "OrderedDict",
    NamedTupleFunction = "collections" "namedtuple",

    // What exists only for checkers.
    Incomplete = "_typeshed" "Incomplete",
    AnyValue = "_typeshed" "sentinel",
    MaybeNone = "_typeshed" "MaybeNone",
    ReadableBuffer = "_typeshed" "ReadableBuffer",
    StrPath = "_typeshed" "StrPath",
    StrOrBytesPath = "_typeshed" "StrOrBytesPath",
    SupportsRead = "_typeshed" "SupportsRead",
    SupportsWrite = "_typeshed" "SupportsWrite",

    // `abc`, `enum` and `dataclasses`.
    Abc = "abc" "ABC",
    AbcMeta = "abc" "ABCMeta",
    AbstractMethod = "abc" "abstractmethod",
    AbstractClassMethod = "abc" "abstractclassmethod",
    AbstractStaticMethod = "abc" "abstractstaticmethod",
    AbstractProperty = "abc" "abstractproperty",
    Enum = "enum" "Enum",
    EnumMeta = "enum" "EnumMeta" | "enum" "EnumType",
    IntEnum = "enum" "IntEnum",
    StrEnum = "enum" "StrEnum",
    Flag = "enum" "Flag",
    IntFlag = "enum" "IntFlag",
    EnumAuto = "enum" "auto",
    EnumMember = "enum" "member",
    EnumNonMember = "enum" "nonmember",
    EnumProperty = "enum" "property",
    EnumUnique = "enum" "unique",
    GlobalEnum = "enum" "global_enum",
    Dataclass = "dataclasses" "dataclass",
    DataclassField = "dataclasses" "field",
    InitVar = "dataclasses" "InitVar",
    KwOnly = "dataclasses" "KW_ONLY",
    Missing = "dataclasses" "MISSING",
    MakeDataclass = "dataclasses" "make_dataclass",

    // `functools` and `contextlib`.
    Cache = "functools" "cache",
    CachedProperty = "functools" "cached_property",
    LruCache = "functools" "lru_cache",
    Partial = "functools" "partial",
    PartialMethod = "functools" "partialmethod",
    SingleDispatch = "functools" "singledispatch",
    SingleDispatchMethod = "functools" "singledispatchmethod",
    TotalOrdering = "functools" "total_ordering",
    UpdateWrapper = "functools" "update_wrapper",
    Wraps = "functools" "wraps",
    ContextManager = "contextlib" "contextmanager",
    AsyncContextManager = "contextlib" "asynccontextmanager",

    // The rest of the standard library.
    DynamicClassAttribute = "types" "DynamicClassAttribute",
    FunctionType = "types" "FunctionType",
    ModuleType = "types" "ModuleType",
    NoneType = "types" "NoneType",
    NotImplementedType = "types" "NotImplementedType" | "builtins" "_NotImplementedType",
    TracebackType = "types" "TracebackType",
    Match = "re" "Match" | "typing" "Match",
    Pattern = "re" "Pattern" | "typing" "Pattern",
    Environ = "os" "environ",
    PathLike = "os" "PathLike",
    Path = "pathlib" "Path",
    Number = "numbers" "Number",
    NumbersComplex = "numbers" "Complex",
    Real = "numbers" "Real",
    Rational = "numbers" "Rational",
    Integral = "numbers" "Integral",
    Array = "array" "array",
    Io = "typing" "IO",
    TextIo = "typing" "TextIO",
    BinaryIo = "typing" "BinaryIO",
    PurePath = "pathlib" "PurePath",

    // What decorators and import-time code are read for.
    Globals = "builtins" "globals",
    WindowsError = "builtins" "WindowsError",
    GenericAlias = "types" "GenericAlias",
    MethodType = "types" "MethodType",
    TypesCoroutine = "types" "coroutine" | "asyncio" "coroutine",
    AsyncioRun = "asyncio" "run",
    ToThread = "asyncio" "to_thread",
    IsClass = "inspect" "isclass",
    IsFunction = "inspect" "isfunction" | "inspect" "isroutine",
    IsCoroutineFunction = "inspect" "iscoroutinefunction" | "asyncio" "iscoroutinefunction",
    IsGeneratorFunction = "inspect" "isgeneratorfunction",
    IsAsyncGeneratorFunction = "inspect" "isasyncgenfunction",
    SixWraps = "six" "wraps",
    AtExit = "atexit" "register",
    RecursiveRepr = "reprlib" "recursive_repr",
    Copy = "copy" "copy",
    AddMetaclass = "six" "add_metaclass",
    WithMetaclass = "six" "with_metaclass" | "future.utils" "with_metaclass",
    CythonClass = "cython" "cclass",
    CythonFunction = "cython" "cfunc",
    CythonDeclare = "cython" "declare",
    CythonType = "cython" "typedef" | "cython" "struct" | "cython" "union" | "cython" "fused_type",

    // Packages that checkers know, though they are not read.
    NumpyArray = "numpy" "ndarray",
    AttrsClass = "attr" "s" | "attr" "attrs" | "attr" "attributes",
    AttrsDataclass = "attr" "dataclass",
    AttrsDefine = "attrs" "define" | "attr" "define" | "attrs" "mutable" | "attr" "mutable",
    AttrsFrozen = "attrs" "frozen" | "attr" "frozen",
    AttrsAttribute = "attr" "ib" | "attr" "attr" | "attr" "attrib",
    AttrsField = "attrs" "field" | "attr" "field",
    AttrsNothing = "attrs" "NOTHING" | "attr" "NOTHING",
    PydanticModel = "pydantic" "BaseModel" | "pydantic" "RootModel" | "pydantic" "GenericModel"
        | "pydantic" "BaseSettings" | "pydantic_settings" "BaseSettings",
    PydanticDataclass = "pydantic.dataclasses" "dataclass" | "pydantic" "dataclass",
    PydanticField = "pydantic" "Field",
    PydanticValidator = "pydantic" "field_validator" | "pydantic" "validator" | "pydantic" "root_validator",
}

impl Known {
    /// What `name` is in the module `module`, which is outside the project.
    pub(crate) fn at(module: &str, name: &str) -> Option<Self> {
        let module = match module {
            "typing_extensions" => "typing",
            // Its submodules offer the same names, and move between releases.
            _ if module.starts_with("pydantic.") => "pydantic",
            _ => module,
        };
        Self::exactly(module, name)
    }

    /// A name for it that means the same in every module.
    pub(crate) fn expr(self) -> Expr {
        let (module, name) = self.home();
        Expr::reference(module, name)
    }
}

impl Expr {
    /// What a portable name is. A name as written must be resolved instead, with `Resolver::known`.
    pub(crate) fn known(&self) -> Option<Known> {
        match self {
            Self::Ref(Ref { module, name }) => Known::at(module.as_str(), name),
            _ => None,
        }
    }

    /// Whether this is the portable name of `known`.
    pub(crate) fn is(&self, known: Known) -> bool {
        self.known() == Some(known)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_is_found_at_its_own_home() {
        for &known in Known::ALL {
            assert_eq!(known.expr().known(), Some(known));
        }
    }

    #[test]
    fn a_namesake_elsewhere_is_not_known() {
        assert_eq!(Known::at("typing_extensions", "List"), Some(Known::List));
        assert_eq!(Known::at("werkzeug.utils", "cached_property"), None);
    }
}
