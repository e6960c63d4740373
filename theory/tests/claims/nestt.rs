//! NESTT's claims.
