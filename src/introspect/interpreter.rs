//! Chooses the interpreter that imports the project.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

const IN_ENVIRONMENT: &[&str] =
    if cfg!(windows) { &["Scripts/python.exe", "python.exe"] } else { &["bin/python", "bin/python3"] };
const ON_PATH: &[&str] = if cfg!(windows) { &["python.exe", "py.exe"] } else { &["python3", "python"] };

/// The setting, else the active virtual environment, the project's, conda's, and last the `PATH`.
pub(crate) fn find(
    setting: Option<&Path>,
    root: &Path,
    variable: impl Fn(&str) -> Option<OsString>,
) -> PathBuf {
    let found = match setting {
        Some(setting) => Some(in_environment(setting).unwrap_or_else(|| setting.to_owned())),
        None => {
            let folder = |name| variable(name).filter(|value| !value.is_empty()).map(PathBuf::from);
            let mut folders = [folder("VIRTUAL_ENV"), Some(root.join(".venv")), Some(root.join("venv"))];
            // pre-commit activates the hook's own environment, which lacks the project's dependencies.
            if variable("PRE_COMMIT").is_some() {
                folders.rotate_left(1);
            }
            let mut folders = folders.into_iter().chain([folder("CONDA_PREFIX")]).flatten();
            folders.find_map(|folder| in_environment(&folder)).or_else(|| on_path(&variable("PATH")?))
        }
    };
    let program = found.unwrap_or_else(|| ON_PATH[0].into());
    // The probe runs in another folder. Links stay, since a virtual environment is known by its link.
    let is_command = program.components().count() == 1;
    if is_command { program } else { std::path::absolute(&program).unwrap_or(program) }
}

fn in_environment(folder: &Path) -> Option<PathBuf> {
    IN_ENVIRONMENT.iter().map(|program| folder.join(program)).find(|program| program.is_file())
}

fn on_path(path: &OsString) -> Option<PathBuf> {
    let is_there = |name: &&&str| std::env::split_paths(path).any(|folder| folder.join(name).is_file());
    ON_PATH.iter().find(is_there).map(PathBuf::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn environment(folder: PathBuf) -> (OsString, PathBuf) {
        let program = folder.join(IN_ENVIRONMENT[0]);
        std::fs::create_dir_all(program.parent().unwrap()).unwrap();
        std::fs::write(&program, "").unwrap();
        (folder.into(), program)
    }

    #[test]
    fn environments_are_tried_in_order() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        let (active, active_python) = environment(root.join("active"));
        let (conda, conda_python) = environment(root.join("conda"));
        let with = |names: &[&str]| {
            find(None, root, |name| match name {
                _ if !names.contains(&name) => None,
                "VIRTUAL_ENV" => Some(active.clone()),
                "CONDA_PREFIX" => Some(conda.clone()),
                _ => Some("1".into()),
            })
        };
        assert_eq!(with(&[]), Path::new(ON_PATH[0]));
        assert_eq!(with(&["CONDA_PREFIX"]), conda_python);
        assert_eq!(with(&["VIRTUAL_ENV", "PRE_COMMIT"]), active_python);

        let (_, own_python) = environment(root.join(".venv"));
        assert_eq!(with(&["CONDA_PREFIX"]), own_python);
        assert_eq!(with(&["VIRTUAL_ENV"]), active_python);
        assert_eq!(with(&["VIRTUAL_ENV", "PRE_COMMIT"]), own_python);
    }

    #[test]
    fn the_setting_is_a_command_a_file_or_an_environment() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        let (_, python) = environment(root.join("env"));
        let chosen = |setting: &Path| find(Some(setting), root, |_| None);
        assert_eq!(chosen(Path::new("python3.12")), Path::new("python3.12"));
        assert_eq!(chosen(&python), python);
        assert_eq!(chosen(&root.join("env")), python);
    }
}
