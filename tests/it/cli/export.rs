//! `fix --export`.

use super::sandbox::Sandbox;
use super::{DECLARATION, EDITED_DECLARATION, EDITED_SOURCE, GENERATED_STUB, SOURCE};

#[test]
fn every_resulting_stub_is_exported_and_the_project_is_untouched() {
    let project = Sandbox::new(&[
        ("src/pkg/__init__.py", SOURCE),
        ("src/pkg/__init__.pyi", GENERATED_STUB),
        ("src/pkg/by_hand.py", EDITED_SOURCE),
        ("src/pkg/by_hand.pyi", &format!("# Mine.\n{DECLARATION}")),
        ("src/pkg/ignored.py", "# stubgen: ignore\n"),
        ("src/pkg/ignored.pyi", DECLARATION),
        ("src/pkg/native.pyi", DECLARATION),
        ("src/pkg/orphan.pyi", GENERATED_STUB),
        ("src/pkg/sub/__init__.py", ""),
        ("src/ns/part/__init__.py", ""),
        ("src/ns/part/py.typed", "partial\n"),
        ("src/lone.py", SOURCE),
    ]);
    let (before, wheel) = (project.snapshot(), Sandbox::new(&[]));
    for _ in 0..2 {
        project.run(&["fix", "--export", wheel.path("").to_str().unwrap()]).exits(0).says("Exported 7 stubs");
    }
    assert_eq!(project.snapshot(), before);
    let expected = "lone.pyi ns/part/__init__.pyi ns/part/py.typed pkg/__init__.pyi pkg/by_hand.pyi pkg/ignored.pyi \
                    pkg/native.pyi pkg/py.typed pkg/sub/__init__.pyi";
    assert_eq!(wheel.snapshot().into_keys().collect::<Vec<_>>().join(" "), expected);
    assert_eq!(wheel.read("pkg/by_hand.pyi"), format!("# Mine.\n{EDITED_DECLARATION}"));
    assert_eq!(wheel.read("ns/part/py.typed"), "partial\n");
}

#[test]
fn nothing_is_exported_after_an_error_or_into_the_sources() {
    let project = Sandbox::new(&[("src/a.py", SOURCE)]);
    project.run(&["fix", "--export", "src"]).exits(2).says("a folder of its own");
    project.write("src/b.py", "def (");
    project.run(&["fix", "--export", "wheel"]).exits(1);
    assert!(project.stubs().is_empty());
}
