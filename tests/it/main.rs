//! Every integration test, linked as one binary. Each Markdown case is a test of its own.

// Its `#[test]` takes the place of the built-in one, which cannot run beside tests found at run time.
#[macro_use]
extern crate libtest_mimic_collect;

mod cli;
mod cython;
mod fixtures;
mod markdown;
mod merge;
mod released;
mod runtime;

fn main() {
    markdown::register("stubs", fixtures::run_case);
    markdown::register("merge", merge::run_case);
    libtest_mimic_collect::TestCollection::run();
}
