//! SONATA's claims.
