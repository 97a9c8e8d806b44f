//! A tool that runs out of disk seldom says so: a linker that maps its output into memory dies of a bus error.

use std::path::Path;

use super::upkeep::amount;
use crate::failure::Failure;

/// With less than this free, the disk is the likely cause of a failure.
const SCARCE: u64 = 32 << 20;

pub fn blame_disk(failure: Failure, free_bytes: Option<u64>) -> Failure {
    match (failure, free_bytes) {
        (Failure::Problem(problem), Some(free @ ..SCARCE)) => {
            let advice = "make room, run `semblance cache clean`, or set SEMBLANCE_CACHE";
            problem.with_help(format!("the cache's disk has only {} free; {advice}", amount(free))).into()
        }
        (failure, _) => failure,
    }
}

#[cfg(unix)]
pub fn free_bytes(folder: &Path) -> Option<u64> {
    let disk = rustix::fs::statvfs(folder).ok().filter(|disk| disk.f_blocks > 0)?;
    Some(disk.f_bavail.saturating_mul(disk.f_frsize))
}

#[cfg(not(unix))]
pub fn free_bytes(_: &Path) -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::failure::Problem;

    #[test]
    fn only_a_full_disk_is_blamed() {
        let help = |free| match blame_disk(Problem::toolchain("bus error").into(), free) {
            Failure::Problem(problem) => problem.help,
            Failure::Reported => None,
        };
        assert!(help(Some(1 << 19)).unwrap().contains("only 0.5 MiB free"));
        assert_eq!([help(Some(SCARCE)), help(None)], [None, None]);
    }
}
