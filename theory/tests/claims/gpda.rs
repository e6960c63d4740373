//! GPDA's claims.
