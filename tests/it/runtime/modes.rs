//! Which modules each mode imports, with which interpreter, and what a run leaves in the tree.

use super::project;
use crate::cli::sandbox::{Run, Sandbox};

/// The modules that a `fix` imports, out of one for each reason to do so or not.
fn imported(mode: &str) -> Vec<String> {
    let modules = [
        ("plain.py", "import abc\n__all__ = ['A'] + ['B']\nclass A(metaclass=abc.ABCMeta): ...\nB = 1"),
        ("reexports.py", "from . import star as other\n__all__ = [*other.__all__]"),
        ("by_globals.py", "globals()['A'] = 1"),
        ("by_metaclass.py", "class Meta(type): ...\nclass A(metaclass=Meta): ..."),
        ("by_setattr.py", "class A: ...\nfor name in 'xy': setattr(A, name, 1)"),
        ("computed_all.py", "A = 1\n__all__ = [name for name in dir() if name.isupper()]"),
        ("__main__.py", "globals()['A'] = 1"),
    ];
    let sandbox = project(mode, &[("star.py", "__all__ = []")]);
    for (name, code) in modules {
        sandbox.write(&format!("pkg/{name}"), format!("{code}\nopen('ran-{name}', 'w').close()\n"));
    }
    sandbox.run(&["fix"]).exits(0);
    let files = sandbox.snapshot();
    assert!(!files.keys().any(|path| path.contains("__pycache__")), "{:?}", files.keys());
    files.keys().filter_map(|path| Some(path.strip_prefix("ran-")?.strip_suffix(".py")?.to_owned())).collect()
}

#[test]
fn ast_only_imports_nothing() {
    assert_eq!(imported("ast-only"), [""; 0]);
}

#[test]
fn auto_imports_what_the_source_does_not_show() {
    assert_eq!(imported("auto"), ["by_globals", "by_metaclass", "by_setattr", "computed_all"]);
}

#[test]
fn runtime_imports_all_but_programs() {
    let all = ["by_globals", "by_metaclass", "by_setattr", "computed_all", "plain", "reexports"];
    assert_eq!(imported("runtime"), all);
}

#[test]
fn no_interpreter_is_needed_until_something_is_imported() {
    let fix = |sandbox: Sandbox| sandbox.report(&["fix", "--python", "no-such-python"]);
    let dynamic = [("a.py", "globals()['A'] = 1"), ("b.py", "globals()['B'] = 1"), ("c.abi3.so", "")];
    assert_eq!(fix(project("ast-only", &dynamic[..2])).exits(0).diagnostics(), [""; 0]);
    assert_eq!(fix(project("auto", &[("a.py", "A = 1")])).exits(0).diagnostics(), [""; 0]);
    let run = fix(project("auto", &dynamic)).exits(0).says("cannot run `no-such-python`");
    assert_eq!(run.rows("diagnostics", &["code", "count"]), ["import-fallback 1"]);
}

#[cfg(unix)]
#[test]
fn the_projects_virtual_environment_supplies_its_dependencies() {
    let sandbox = project("auto", &[("a.py", "import clay\nglobals()['KIND'] = clay.KIND\n")]);
    Run::of(sandbox.program("python3").args(["-m", "venv", "--without-pip", ".venv"])).exits(0);
    let code = "import sysconfig; print(sysconfig.get_path('purelib'), end='')";
    let site = Run::of(sandbox.program(sandbox.path(".venv/bin/python")).args(["-c", code])).exits(0).stdout;
    sandbox.write(&format!("{site}/clay.py"), "KIND = 'porcelain'");
    Run::of(sandbox.command(&["fix", "--strict"]).env_remove("VIRTUAL_ENV")).exits(0);
    assert!(sandbox.read("pkg/a.pyi").contains("KIND: str"));
}

#[test]
fn a_module_may_be_named_like_one_that_the_probe_uses() {
    let sandbox = project("auto", &[]);
    sandbox.write("src/json/__init__.py", "globals()['OURS'] = 1");
    sandbox.run(&["fix", "--strict"]).exits(0);
    assert!(sandbox.read("src/json/__init__.pyi").contains("OURS: int"));
}

#[test]
fn a_missing_doc_dir_is_an_error() {
    let sandbox = project("auto", &[("c.abi3.so", "")]);
    let run = sandbox.run(&["fix", "--doc-dir", "nowhere"]).says("doc-dir");
    assert_ne!(run.code, 0);
    assert_eq!(sandbox.stubs(), [""; 0]);
}

#[test]
fn no_address_or_hash_order_gets_into_a_stub() {
    let code = "
import os, time
class _Key:
    def __init__(self, name): self.name = name
def _make():
    def made(a=object(), b=id(os), c=time.time(), d=os.getcwd(), e=repr(object())): ...
    return made
for _key in {_Key(name) for name in 'qwertyuiop'}:
    globals()[_key.name] = _make()
__all__ = list(set('qwertyuiop'))
";
    let sandbox = project("auto", &[("a.py", code)]);
    Run::of(sandbox.command(&["fix", "--strict"]).env("PYTHONHASHSEED", "1")).exits(0);
    let stub = sandbox.read("pkg/a.pyi");
    assert!(stub.contains(r#"__all__ = ["e", "i", "o", "p", "q", "r", "t", "u", "w", "y"]"#), "{stub}");
    let functions: Vec<_> = stub.lines().filter_map(|line| line.strip_prefix("def ")).collect();
    let expected = "eiopqrtuwy".chars().map(|name| format!("{name}(a=..., b=..., c=..., d=..., e=...): ..."));
    assert_eq!(functions, expected.collect::<Vec<_>>());
    Run::of(sandbox.command(&["check"]).env("PYTHONHASHSEED", "2")).exits(0);
}
