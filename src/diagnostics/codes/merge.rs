//! Codes for differences between a committed stub and its source.

codes! {
    /// A module has no stub.
    ///
    /// Run `stubgen fix` to create it. To go without one, exclude the module or
    /// put `# stubgen: ignore` at its top.
    MISSING_STUB = ("missing-stub", Error, Merge, "a module has no stub"),

    /// A stub no longer says what its source does.
    ///
    /// `stubgen fix` rewrites the declaration if it stands between the markers.
    /// If it is hand-written, `fix` changes its shape and leaves its types.
    /// To protect your own types between the markers, add `# stubgen: keep`.
    STALE_STUB = ("stale-stub", Error, Merge, "a stub no longer says what its source does"),

    /// A stub has markers, but its source is gone.
    ///
    /// Checkers would go on accepting imports of the module. `stubgen fix`
    /// deletes the stub; if it holds hand-written text, that takes `--prune`.
    /// If it describes an extension module, remove its markers.
    ORPHANED_STUB = ("orphaned-stub", Error, Merge, "a generated stub's source is gone"),

    /// A hand-written declaration or parameter is not in the source.
    ///
    /// Mending this deletes hand-written text, so `stubgen fix` writes nothing.
    /// If it was renamed, rename it in the stub. If it is made in a way that
    /// cannot be read from the source, mark the declaration
    /// `# stubgen: stub-only`. Otherwise run `stubgen fix --prune`.
    GONE_FROM_SOURCE = ("gone-from-source", Error, Merge, "hand-written text is not in the source"),

    /// A comment that a person put on generated text has lost its declaration.
    ///
    /// `stubgen fix` deletes it with the declaration, and quotes it. To keep it,
    /// move it first, or put it back afterwards.
    DROPPED_COMMENT = ("dropped-comment", Error, Merge, "a person's comment has lost its declaration"),

    /// A marker has no partner in its block, or is not on a line of its own.
    ///
    /// Guessing where the generated text ends could erase hand-written text, so
    /// the stub is left alone. Restore the marker, or remove its partner too.
    LONE_MARKER = ("lone-marker", Error, Merge, "a marker has no partner"),

    /// A committed stub is not valid Python.
    ///
    /// Its hand-written text cannot be told from the rest, so it is left alone.
    /// Mend the syntax, or delete the stub and run `stubgen fix`.
    INVALID_STUB = ("invalid-stub", Error, Merge, "a committed stub does not parse"),

    /// A stub holds git's conflict marks.
    ///
    /// `stubgen fix` mends a conflict that lies wholly in generated text. One
    /// that touches hand-written text, a marker or a directive is yours to resolve.
    MERGE_CONFLICT = ("merge-conflict", Error, Merge, "a stub holds git's conflict marks"),

    /// The updated stub would not parse, or would lack some hand-written text.
    ///
    /// This is a fault in stubgen, caught before anything was written. Make the
    /// change by hand; `stubgen print` shows what the source calls for.
    UNSAFE_MERGE = ("unsafe-merge", Error, Merge, "an update would break a stub or lose its text"),

    /// A `# stubgen:` comment is misspelt, or has no declaration to apply to.
    ///
    /// A declaration's directives are `keep` and `stub-only`, on its line or the
    /// line above. A misspelt one protects its declaration all the same.
    UNKNOWN_DIRECTIVE = ("unknown-directive", Warning, Merge, "a `# stubgen:` comment means nothing"),

    /// A hand-written type disagrees with the annotation in the source.
    ///
    /// Checkers believe the stub, and `stubgen fix` never changes a hand-written
    /// type. Correct one of the two, or add `# stubgen: keep` if both are meant.
    CONTRADICTED_TYPE =
        ("contradicted-type", Warning, Merge, "a hand-written type contradicts an annotation"),

    /// Hand-written overloads take their arguments in a way that the source does not.
    ///
    /// A parameter is not in the source, stands elsewhere, or has no default there,
    /// so calls that checkers accept would fail. Or the source's own overloads are
    /// more, or in another order. Mend each overload by hand: their order and
    /// their defaults decide which of them a call picks.
    UNMATCHED_OVERLOAD =
        ("unmatched-overload", Warning, Merge, "hand-written overloads do not fit the source"),

    /// A hand-written class has other bases, type parameters or fields than its source.
    ///
    /// Checkers believe the stub, and `stubgen fix` never changes a hand-written
    /// base. Correct the header or, outside the markers, add `# stubgen: keep`
    /// to it if the two are meant to differ.
    CHANGED_CLASS = ("changed-class", Warning, Merge, "a hand-written class differs from its source"),

    /// Hand-written text uses a name that nothing binds, or that a member hides.
    ///
    /// Checkers reject the stub, or read the name as `Any`. If it was renamed,
    /// rename it in the stub. Otherwise import it.
    UNBOUND_NAME = ("unbound-name", Warning, Merge, "hand-written text uses an unbound name"),

    /// A generated method does not fit the hand-written method that it overrides.
    ///
    /// Its types were inferred without the hand-written ones, and checkers reject
    /// the pair. Give it matching types, and add `# stubgen: keep` to it.
    INVALID_OVERRIDE = ("invalid-override", Warning, Merge, "a generated method does not fit its base"),

    /// `# stubgen: omit` lists a name that the source does not have there.
    ///
    /// It may be misspelt, renamed, or stand in another class's body. Correct it,
    /// or take it off the list.
    UNKNOWN_OMISSION = ("unknown-omission", Warning, Merge, "`# stubgen: omit` names what the source lacks"),

    /// Hand-written text differs from the source in a way that may be right.
    ///
    /// A decorator, a base class that cannot be read or dynamic code could
    /// account for it, so it is no mismatch. If it is right, add
    /// `# stubgen: stub-only`.
    UNPROVEN_DRIFT = ("unproven-drift", Info, Merge, "hand-written text differs, but may be right"),
}
