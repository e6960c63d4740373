//! PProx-PDA.
