//! The `stubgen` command, under a name that mypy does not also install.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stubgen::run(std::env::args_os()).into()
}
