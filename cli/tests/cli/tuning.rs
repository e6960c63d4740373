//! Parameters that the command chooses.
