//! The scripts that run the jobs of a folder. They hold no name of the user's, and work wherever it is moved.

use std::io::Write;
use std::path::Path;

use crate::report::Error;

/// Slurm's default allows no higher index in an array.
const MOST_TASKS: usize = 1000;

pub fn write_scripts(folder: &Path, parts: usize) -> Result<(), Error> {
    let tasks = parts.min(MOST_TASKS);
    let slurm = include_str!("slurm.sh").replace("@PARTS@", &parts.to_string()).replace("@TASKS@", &tasks.to_string());
    for (name, text) in [("parallel.sh", include_str!("parallel.sh")), ("slurm.sh", &slurm)] {
        let mut options = std::fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o777);
        options.write(true).create_new(true).open(folder.join(name))?.write_all(text.as_bytes())?;
    }
    Ok(())
}
