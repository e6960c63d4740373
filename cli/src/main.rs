//! The `proxnet` command.

fn main() -> std::process::ExitCode {
    proxnet::run(std::env::args_os().collect()).into()
}
