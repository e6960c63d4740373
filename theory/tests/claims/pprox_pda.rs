//! PProx-PDA's claims.
