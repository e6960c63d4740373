//! Published bounds and lemmas as property tests.
