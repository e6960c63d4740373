//! PProx-PDA from the command line.
