//! One run at a time in a folder.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::Monitor;
use crate::error::{At, Error};

/// What to do when another run is using a folder.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum IfBusy {
    /// Return an error.
    #[default]
    Refuse,
    /// Say so, and wait for that run to end.
    Wait,
}

/// A folder that can be written to, and that no other run can take until this is dropped. The
/// system releases it if the process is killed.
pub struct Lock {
    pub(super) path: PathBuf,
    _held: Option<File>,
}

impl Lock {
    /// Makes the folder if need be. A file system that has no locks gives no protection.
    pub fn new(path: &Path, if_busy: IfBusy, monitor: &dyn Monitor) -> Result<Self, Error> {
        let probe = fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path));
        probe.at(format_args!("cannot write to {}", path.display()))?;
        let held = lockable(path).ok();
        if let Some(file) = &held
            && let Err(TryLockError::WouldBlock) = file.try_lock()
        {
            let busy = format!("another run is using {}", path.display());
            if let IfBusy::Refuse = if_busy {
                return Err(Error::Input(format!("{busy}; wait for it, or choose another folder")));
            }
            monitor.note(&format!("{busy}, so this one waits; --out gives it its own folder"));
            file.lock().at(path.display())?;
        }
        Ok(Self { path: path.into(), _held: held })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether this is the folder at `path`, by whatever name.
    pub(crate) fn holds(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.path.canonicalize().is_ok_and(|own| own == path))
    }
}

/// Only Unix can lock the folder itself.
fn lockable(folder: &Path) -> io::Result<File> {
    if cfg!(unix) {
        return File::open(folder.join("."));
    }
    File::options().write(true).create(true).truncate(false).open(folder.join(".proxnet-lock"))
}
