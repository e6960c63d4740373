//! GPDA from the command line.
