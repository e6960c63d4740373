//! `proxnet solve --certify`, and the guarantee of a run.
