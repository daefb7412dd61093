//! Codes for compiled modules: runtime mode, and Cython sources.

codes! {
    /// With `execution-mode = "runtime"`, a module raised an exception, exited, crashed or ran out
    /// of time while it was imported, or the interpreter could not be started.
    ///
    /// What the import would add is unknown, so no stub is written. Mend the module, install its
    /// dependencies in the interpreter that `python` names, or give it another `execution-mode` in
    /// `[[overrides]]`. `STUBGEN_IMPORT_TIMEOUT` sets the time limit in seconds.
    IMPORT_FAILED = ("import-failed", Error, Introspect, "a module could not be imported"),

    /// With `execution-mode = "auto"`, a module that needs importing raised an exception, exited,
    /// crashed or ran out of time, or the interpreter could not be started.
    ///
    /// A source module gets the stub that its source alone gives, and a compiled module's committed
    /// stub is left as it is. Build the extension and install its dependencies in the interpreter
    /// that `python` names.
    IMPORT_FALLBACK = ("import-fallback", Warning, Introspect, "an import failed, and the run went on"),

    /// A module printed something, or read standard input, while it was imported.
    ///
    /// Its stub is made as usual: the output is discarded and the input is empty. Move the code
    /// under `if __name__ == "__main__":`, or set this code to `ignore` in `levels`.
    IMPORT_SIDE_EFFECT =
        ("import-side-effect", Warning, Introspect, "a module printed or read while imported"),

    /// `doc-dir` or one of its `.rst` files cannot be read, or `STUBGEN_IMPORT_TIMEOUT` is not a
    /// positive number of seconds.
    ///
    /// Going on would drop signatures from the stubs, so nothing is imported. Mend the setting.
    INVALID_RUNTIME_SETTING =
        ("invalid-runtime-setting", Error, Introspect, "a setting of runtime mode cannot be used"),

    /// A compiled function's signature holds text that is no Python type, such as a C++ name.
    ///
    /// The slot stays blank. With pybind11 and nanobind, bind a class before the functions that
    /// use it. Otherwise write the type in the stub, and mark the line `# stubgen: keep`.
    UNKNOWN_COMPILED_TYPE =
        ("unknown-compiled-type", Info, Introspect, "a compiled signature has no Python type"),

    /// A Cython source includes a file that is not in the repository, such as one that the build makes.
    ///
    /// The stub lacks what that file declares, and nothing in a hand-written stub counts as gone.
    /// Declare those names in the stub by hand, and set this code to `ignore` in `levels`.
    MISSING_INCLUDE = ("missing-include", Warning, Parse, "a Cython `include` is not in the repository"),

    /// A Cython source includes itself, directly or through other files.
    ///
    /// Cython cannot build it, and no stub is written. Take out one of the `include`s.
    INCLUDE_CYCLE = ("include-cycle", Error, Parse, "a Cython source includes itself"),
}
