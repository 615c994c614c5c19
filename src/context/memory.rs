//! How much memory a job may take.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

use crate::error::{Error, Result};

/// Jobs smaller than this are not worth reading the system's limits for.
const ALWAYS_FITS: f64 = 16e6;

/// Refuses an estimate of `bytes` above `limit`, which by default is what the system allows.
pub(crate) fn check(bytes: f64, limit: Option<u64>) -> Result<()> {
    if limit.is_none() && bytes < ALWAYS_FITS {
        return Ok(());
    }
    let limit = self::limit(limit);
    if bytes > limit as f64 { Err(Error::MemoryLimit { needed: bytes as u64, limit }) } else { Ok(()) }
}

/// The limit that the caller has set, or else the system's.
pub(crate) fn limit(given: Option<u64>) -> u64 {
    given.unwrap_or_else(system_limit)
}

/// The least of the machine's memory, the limits of the process's cgroups, and its address-space limit.
fn system_limit() -> u64 {
    static LIMIT: OnceLock<u64> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let machine = number_after("/proc/meminfo", "MemTotal:").map(|kilobytes| kilobytes * 1024);
        let address_space = number_after("/proc/self/limits", "Max address space");
        let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
        let limits = groups.lines().flat_map(|line| cgroup_limits(Path::new("/sys/fs/cgroup"), line));
        limits.chain(machine).chain(address_space).min().unwrap_or(isize::MAX as u64)
    })
}

fn number_after(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    read_to_string(path)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}

/// The limits of the group on one line of `/proc/self/cgroup`, and of its ancestors, in version 1 or 2.
fn cgroup_limits(root: &Path, line: &str) -> Vec<u64> {
    let (folder, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => ("", "memory.max", group),
        [_, "memory", group] => ("memory", "memory.limit_in_bytes", group),
        _ => return Vec::new(),
    };
    let ancestors = Path::new(group.trim_start_matches('/')).ancestors();
    ancestors.filter_map(|group| number_after(root.join(folder).join(group).join(file), "")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parent_group_limits_its_children() {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("a/b")).unwrap();
        std::fs::write(root.path().join("a/memory.max"), "5000\n").unwrap();
        std::fs::write(root.path().join("a/b/memory.max"), "max\n").unwrap();
        assert_eq!(cgroup_limits(root.path(), "0::/a/b"), [5000]);
        assert!(cgroup_limits(root.path(), "3:cpu:/a/b").is_empty());
    }
}
