//! NESTT from the command line.
