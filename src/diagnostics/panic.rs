//! Turns a panic into a diagnostic, so that one bad file never ends the run.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use camino::Utf8Path;

use super::Diagnostic;
use super::codes::boundary::INTERNAL_ERROR;

thread_local! {
    static LAST_LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Keeps panics off stderr, unless `RUST_BACKTRACE` asks for them.
pub(crate) fn silence_panics() {
    let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
    let default_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        LAST_LOCATION.set(info.location().map(|at| format!("{}:{}", at.file(), at.line())));
        if wants_backtrace {
            default_hook(info);
        }
    }));
}

/// The message of a panic that was just caught, with its place if it began on this thread.
pub(crate) fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let message = (payload.downcast_ref::<&str>().copied())
        .or_else(|| payload.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("a panic with no message");
    LAST_LOCATION.take().map_or_else(|| message.to_owned(), |at| format!("{message} ({at})"))
}

/// Does some work on the file at `path`, and blames a panic on that file.
pub(crate) fn catch_panic<T>(path: &Utf8Path, work: impl FnOnce() -> T) -> Result<T, Box<Diagnostic>> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        Box::new(Diagnostic::new(
            &INTERNAL_ERROR,
            path,
            format!("stubgen failed on this file: {}", describe_panic(&*payload)),
            "please report this bug in stubgen, and add the file to `exclude` meanwhile",
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_for_its_file() {
        let error = catch_panic("a.py".into(), || panic!("index {} is out of range", 7)).unwrap_err();
        assert_eq!((error.code.name, error.path.as_str()), ("internal-error", "a.py"));
        assert!(error.message.contains("index 7 is out of range"));
        assert_eq!(catch_panic("a.py".into(), || 1).unwrap(), 1);
    }
}
