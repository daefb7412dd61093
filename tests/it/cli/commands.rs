//! `print`, `inspect`, `explain`, `completions`, and calls that are meant for mypy.

use super::sandbox::{Run, Sandbox};
use super::{DECLARATION, SOURCE};

#[test]
fn print_gives_the_fresh_stub_whatever_is_committed() {
    let project =
        Sandbox::new(&[("pkg/__init__.py", SOURCE), ("pkg/__init__.pyi", "x: int\n"), ("pkg/b.py", "def (")]);
    let before = project.snapshot();
    let run = project.run(&["print", "pkg/__init__.py", "--exclude", "__init__.py"]).exits(0);
    assert_eq!(run.says("WARNING[syntax-error]").stdout, DECLARATION);
    assert_eq!(project.run(&["print", "pkg/b.py"]).exits(1).says("ERROR[syntax-error]").stdout, "");
    project.run(&["print", "pkg"]).exits(2).says("is not a file");
    assert_eq!(project.snapshot(), before);
    project.write("pkg/b.py", "# stubgen: ignore\n");
    project.run(&["print", "pkg/b.py"]).exits(2).says("asks to be ignored");
}

#[test]
fn inspect_follows_a_re_export_and_says_where_each_type_came_from() {
    let source = "import math\n\ndef area(width: int, height, scale=1.0):\n    \"\"\"Multiply.\n\n    :param int height: How tall. (required)\n    :raises ValueError: If negative.\n    \"\"\"\n    return width * height\n";
    let project =
        Sandbox::new(&[("src/pkg/__init__.py", "from .shapes import area\n"), ("src/pkg/shapes.py", source)]);
    let answer = project.run(&["inspect", "pkg.area"]).exits(0).json();
    assert_eq!(
        (&answer["defined_as"], &answer["file"], &answer["line"]),
        (&"pkg.shapes.area".into(), &"src/pkg/shapes.py".into(), &3.into())
    );
    let signature = &answer["signatures"][0];
    assert_eq!(signature["text"], "(width: int, height: int, scale: float = 1.0) -> int");
    let origins: Vec<_> =
        signature["parameters"].as_array().unwrap().iter().map(|it| &it["type"]["origin"]).collect();
    assert_eq!(origins, ["annotation", "docstring", "inferred"]);
    let docstring = &answer["docstring"];
    assert_eq!(
        (&docstring["description"], &docstring["arguments"][0]["required"], &docstring["raises"][0]["type"]),
        (&"Multiply.".into(), &true.into(), &"ValueError".into())
    );
    assert_eq!(project.run(&["inspect", "pkg.volume"]).exits(2).says("volume").stdout, "");
}

#[test]
fn explain_covers_every_code_that_it_lists() {
    let project = Sandbox::new(&[]);
    let list = project.run(&["explain"]).exits(0).says("syntax-error").stdout;
    for code in list.lines().filter_map(|line| line.split(' ').next()) {
        let text = project.run(&["explain", code]).exits(0).stdout;
        assert!(text.starts_with(code) && text.split("\n\n").count() >= 3, "{text}");
    }
    assert!(list.lines().all(|line| line.chars().count() <= 80), "{list}");
    project.run(&["explain", "syntax-eror"]).exits(2).says("Did you mean `syntax-error`?");
}

#[test]
fn both_names_run_one_program_and_speak_of_themselves() {
    let project = Sandbox::new(&[("a.py", SOURCE)]);
    let long_name =
        |arguments: &[&str]| Run::of(project.program(env!("CARGO_BIN_EXE_stubgen-rs")).args(arguments));
    long_name(&["check"]).exits(1).says("`stubgen-rs fix`");
    long_name(&["--version"]).exits(0).says(env!("CARGO_PKG_VERSION"));
    long_name(&["completions", "fish"]).exits(0).says("complete -c stubgen-rs");
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        project.run(&["completions", shell]).exits(0).says("exit-non-zero-on-fix");
    }
}

#[test]
fn a_call_in_mypys_style_gets_the_command_for_either_tool() {
    let project = Sandbox::new(&[("src/pkg/__init__.py", ""), ("foo.py", "")]);
    let mypy = "from mypy.stubgen import main; main()\"";
    let run = project.run(&["-p", "pkg", "-o", "out", "--no-import"]).exits(2);
    run.says("stubgen fix src/pkg -o out\n").says(&format!("{mypy} -p pkg -o out --no-import\n"));
    project.run(&["-p", "yaml"]).exits(2).says("stubgen fix --package yaml -o out\n");
    project.run(&["foo.py"]).exits(2).says("stubgen fix foo.py\n").says(mypy);
    for arguments in [&["chek"][..], &["check", "-p"], &["--strict", "check"], &[]] {
        assert!(!project.run(arguments).exits(2).says("Usage").stderr.contains("mypy"));
    }
    assert!(project.stubs().is_empty());
}
