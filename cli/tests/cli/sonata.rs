//! SONATA from the command line.
