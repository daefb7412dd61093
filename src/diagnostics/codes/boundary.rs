//! Codes for finding, reading and writing files.

codes! {
    /// A file or folder cannot be read.
    ///
    /// Its stubs cannot be judged, so `fix` writes nothing. Mend its permissions or
    /// the link that leads to it, or add it to `exclude`.
    UNREADABLE_FILE = ("unreadable-file", Error, Discover, "a file or folder cannot be read"),

    /// A source or stub is larger than 32 MiB.
    ///
    /// Such a file is nearly always generated data, and parsing it would take
    /// gigabytes of memory. Add it to `exclude`.
    FILE_TOO_LARGE = ("file-too-large", Error, Discover, "a file is larger than 32 MiB"),

    /// A path that may hold Python code was passed over.
    ///
    /// Links to folders are not followed, as they can loop or leave the project. A name
    /// that is not UTF-8, has a dot before its extension, or ends in `.PY` is no module's.
    /// Nothing there gets a stub. Rename it, name the link's target, or add it to `exclude`.
    SKIPPED_PATH = ("skipped-path", Warning, Discover, "a path that may hold code was passed over"),

    /// Two files have the same module name.
    ///
    /// Python imports only one of them: a package before a module, and then the one in
    /// the earlier `src` folder. The other gets no stub. Delete, rename or exclude it.
    SHADOWED_MODULE = ("shadowed-module", Warning, Discover, "two files have the same module name"),

    /// No `import` statement can name this module.
    ///
    /// A name such as `0001_initial` or `my-script` is not an identifier. The module
    /// still gets a stub, which type checkers will seldom use. Exclude it if you want none.
    UNIMPORTABLE_MODULE = ("unimportable-module", Info, Discover, "no import statement can name a module"),

    /// A module and its stub are left alone on purpose.
    ///
    /// It is excluded, matched by an ignore file, marked `# stubgen: ignore`, or compiled
    /// while `execution-mode` is `ast-only`. Or it has no stub, and is a test or `create-stubs`
    /// is off. Undo that to have its stub judged.
    SKIPPED_MODULE = ("skipped-module", Info, Discover, "a module is left alone on purpose"),

    /// A file's bytes are not text in the encoding that it declares.
    ///
    /// Python reads a file as UTF-8 unless one of its first two lines says otherwise, as
    /// in `# coding: latin-1`, and never reads UTF-16. Save the file as UTF-8, declare its
    /// encoding, or add it to `exclude`.
    BAD_ENCODING = ("bad-encoding", Error, Parse, "a file is not in its declared encoding"),

    /// A source is not valid Python 3.
    ///
    /// Its stub cannot be made, and stubs that depend on it may be wrong, so `fix` writes
    /// nothing. Mend it, or add it to `exclude`. In a file that the command line does not
    /// select, this is a warning at most.
    SYNTAX_ERROR = ("syntax-error", Error, Parse, "a source does not parse"),

    /// A source is written in Python 2.
    ///
    /// Only Python 3 is read. Port the file, add it to `exclude`, or put
    /// `# stubgen: ignore` at its top.
    PYTHON_2_SOURCE = ("python2-source", Error, Parse, "a source is written in Python 2"),

    /// A source nests more deeply than can be read safely.
    ///
    /// The limits are 200 open brackets and 100 levels of indentation, as in CPython, and
    /// 4,000 levels of expression, where each term of `a + b + c` is a level. Split the
    /// statement, or add the file to `exclude`.
    NESTING_TOO_DEEP = ("nesting-too-deep", Error, Parse, "a source nests too deeply to be read"),

    /// The copy of a stub that `lazy_loader.attach_stub` reads is missing or out of date.
    ///
    /// Such a stub is a source: Python reads it at run time, so it is never changed, and
    /// an output folder gets an exact copy. Make your edits in the original, and run
    /// `stubgen fix`.
    STALE_COPY = ("stale-copy", Error, Merge, "the copy of a lazy_loader stub is stale"),

    /// A stub lies where its module's stub used to belong.
    ///
    /// The module has become a package or the reverse, its name has changed case, or `output-dir`
    /// or `stub-package` was turned on. `stubgen fix` moves the stub, with its hand-written text.
    MOVED_STUB = ("moved-stub", Error, Merge, "a stub now belongs in another place"),

    /// A stub with hand-written text has been left behind by its module.
    ///
    /// The module seems to have been renamed, or has a stub in another place, or the settings name
    /// another folder for stubs. Move the text to the stub that the message names, or change the
    /// settings back. If the stub is right where it is, put `# stubgen: ignore` at its top.
    STRANDED_STUB = ("stranded-stub", Error, Merge, "a module has left its hand-written stub"),

    /// The project has stubs in a folder that its settings do not name.
    ///
    /// They lie in a `pkg-stubs` or a folder such as `typings`, and are compared with nothing. Set
    /// `stub-package` or `output-dir` to have them judged, or add the folder to `exclude`.
    UNJUDGED_STUBS = ("unjudged-stubs", Warning, Discover, "stubs lie in a folder that no setting names"),

    /// A stub that must change cannot be written safely.
    ///
    /// It lies behind a link that leaves the output tree, or outside a sparse checkout, or two
    /// modules claim its path, or its declared encoding cannot hold the new text. The message says
    /// which. Nothing is written until that is mended.
    UNWRITABLE_STUB = ("unwritable-stub", Error, Validate, "a stub cannot be written safely"),

    /// Under `--tracked`, a module is in git's index and its stub is not.
    ///
    /// The commit would hold the source without its stub. Run `git add` on the stub. This
    /// is the one error that does not stop `fix` from writing.
    UNTRACKED_STUB = ("untracked-stub", Error, Validate, "a stub is not in git's index"),

    /// stubgen itself failed on a file.
    ///
    /// This is a bug in stubgen. The other files are still judged, but `fix` writes
    /// nothing. Please report it with the file, and add the file to `exclude` meanwhile.
    INTERNAL_ERROR = ("internal-error", Error, Generate, "stubgen itself failed on a file"),
}
