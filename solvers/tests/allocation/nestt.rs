//! NESTT.

use proxnet_solvers::Error;

pub fn check_all() -> Result<(), Error> {
    Ok(())
}
