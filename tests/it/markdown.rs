//! Makes a named test of each `##` section in a folder of fixtures.

use std::fs;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use libtest_mimic_collect::TestCollection;
use libtest_mimic_collect::libtest_mimic::Trial;

const HEADING: &str = "\n## ";

/// Runs a section, which starts at its heading's text. Where the flag is set, it accepts what the
/// program gives and returns the section with that in it.
pub type Runner = fn(&str, bool) -> String;

pub fn register(folder: &str, run: Runner) {
    let accepts = std::env::var_os("STUBGEN_REWRITE_FIXTURES").is_some();
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(folder)).unwrap();
    let mut paths: Vec<_> = files.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths.into_iter().filter(|path| !path.ends_with("README.md")) {
        let text = read(&path);
        assert!(text.contains(HEADING), "{} has no case", path.display());
        for (index, section) in text.split(HEADING).enumerate().skip(1) {
            let file = path.file_stem().unwrap().display();
            let name = format!("{folder}::{file}::{}", as_identifier(section.lines().next().unwrap()));
            let (path, section) = (path.clone(), section.to_owned());
            TestCollection::add_test(Trial::test(name, move || {
                let accepted = run(&section, accepts);
                if accepts {
                    replace_section(&path, index, &accepted);
                }
                Ok(())
            }));
        }
    }
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

fn as_identifier(heading: &str) -> String {
    let words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

fn replace_section(path: &Path, index: usize, section: &str) {
    static WRITING: Mutex<()> = Mutex::new(());
    let _alone = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    let text = read(path);
    let mut sections: Vec<_> = text.split(HEADING).collect();
    sections[index] = section;
    fs::write(path, sections.join(HEADING)).unwrap();
}
