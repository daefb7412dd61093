#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| stubgen::fuzzing::cython(text));
