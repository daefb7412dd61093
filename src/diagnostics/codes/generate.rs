//! Codes for faults in what a source declares or documents.

codes! {
    /// An annotation, base class or alias uses a name that its module never binds.
    ///
    /// The stub leaves that type blank, since a checker would reject the name.
    /// Import or define it in the source; an import under `if TYPE_CHECKING:` is enough.
    UNDEFINED_NAME = ("undefined-name", Warning, Resolve, "a type uses a name that is never bound"),
    /// An import that the stub needs names a module or member that the project does not have.
    ///
    /// The stub treats what it imports as `Incomplete`. Correct the import. If the module is
    /// compiled or made at build time, commit a stub for it or set `execution-mode = "auto"`.
    UNRESOLVED_IMPORT = ("unresolved-import", Warning, Resolve, "an import names what the project lacks"),
    /// `__all__` lists a name that the module does not have.
    ///
    /// `from module import *` would fail on it, so the stub's `__all__` leaves it out.
    /// Define the name, or take it off the list.
    UNDEFINED_EXPORT = ("undefined-export", Warning, Resolve, "`__all__` lists a name that is not there"),
    /// Part of `__all__` is computed when the module runs.
    ///
    /// The stub has no `__all__`, and offers every public name instead. Write the list out,
    /// or set `execution-mode = "auto"` to have it read from the imported module.
    COMPUTED_ALL = ("computed-all", Info, Resolve, "part of `__all__` is computed at run time"),
    /// An annotation is not a type: prose in a string, say, or a call.
    ///
    /// The stub leaves that type blank. Write a type there, and move anything else into
    /// `Annotated[...]` or the docstring.
    INVALID_ANNOTATION = ("invalid-annotation", Warning, Generate, "an annotation is not a type"),
    /// A docstring gives a type by a name that is unknown, or that several classes share.
    ///
    /// That type is not used. Add the name to `type-map`, or write it in full in the docstring.
    UNKNOWN_DOC_TYPE = ("unknown-doc-type", Warning, Generate, "a docstring's type is unknown or ambiguous"),
    /// A docstring describes a parameter that its function does not have.
    ///
    /// Most often the parameter was renamed, and now lacks its type. Correct the docstring.
    UNKNOWN_DOC_PARAMETER =
        ("unknown-doc-parameter", Warning, Generate, "a docstring describes an absent parameter"),
    /// A `:sig:` field lists more or fewer types than its function has parameters.
    ///
    /// Types are matched by position, so none of them can be trusted. Give one for each
    /// parameter but `self` or `cls`; those for `*args` and `**kwargs` come last and are optional.
    SIG_MISMATCH = ("sig-mismatch", Error, Generate, "a `:sig:` field does not fit its function"),
    /// A generated stub failed its own validation: it does not parse, or has an unbound name or import.
    ///
    /// This is a bug in stubgen, and no stub is written. Please report it with the source,
    /// and until it is mended put `# stubgen: ignore` at the top of that module.
    UNSOUND_STUB = ("unsound-stub", Error, Validate, "a generated stub failed its own validation"),
}
