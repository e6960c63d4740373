//! The `proxnet` command.

fn main() {}
