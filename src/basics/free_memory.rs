//! How much more memory this process can get, under each limit that a system may set.

use std::fs;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// The bytes that are left under the tightest limit, and that limit's name if it is not the
/// machine's own. So many `processes` share the machine and the job.
pub fn free_memory(processes: usize) -> (u64, Option<&'static str>) {
    let share = |bytes: Option<u64>| Some(bytes? / processes as u64);
    let root = Path::new("/");
    let limits = [
        (share(in_machine()), None),
        (share(in_control_groups(root)), Some("the limit of this container or job")),
        (under_ulimit(root, "Max address space", "VmSize:"), Some("`ulimit -v`")),
        (under_ulimit(root, "Max data size", "VmData:"), Some("`ulimit -d`")),
    ];
    let known = limits.into_iter().filter_map(|(bytes, name)| Some((bytes?, name)));
    known.min().unwrap_or((u64::MAX, None))
}

fn in_machine() -> Option<u64> {
    let memory = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let system = System::new_with_specifics(memory);
    // macOS compresses memory on demand, so that little of it ever counts as available.
    let free =
        if cfg!(target_os = "macos") { system.total_memory() } else { system.available_memory() };
    (free > 0).then_some(free)
}

/// The number after `label` at the start of a line. Linux writes a word where there is no limit.
fn number_in(file: &Path, label: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

fn under_ulimit(root: &Path, limit: &str, use_in_kibibytes: &str) -> Option<u64> {
    let limit = number_in(&root.join("proc/self/limits"), limit)?;
    let used = number_in(&root.join("proc/self/status"), use_in_kibibytes)?;
    Some(limit.saturating_sub(used << 10))
}

/// Docker limits the group that a process sees at the top. Slurm and systemd limit one further
/// down, which `sysinfo` does not look at. Cached files do not count, since they give way.
fn in_control_groups(root: &Path) -> Option<u64> {
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let least_left = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limit, used) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max", "anon "),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss ")
            }
            _ => return None,
        };
        let left = |group: &Path| {
            let folder = root.join(mount).join(group);
            let used = number_in(&folder.join("memory.stat"), used).unwrap_or(0);
            Some(number_in(&folder.join(limit), "")?.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left).min()
    };
    memberships.lines().filter_map(least_left).min()
}

#[cfg(test)]
#[test]
fn the_tightest_control_group_counts_at_any_depth_and_in_either_version() {
    let left = |files: &[(&str, &str)]| {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        in_control_groups(root.path())
    };
    let job = [
        ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
        ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
        ("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"),
        ("sys/fs/cgroup/slurm/job_7/memory.stat", "anon_thp 7\nanon 500\nfile 3000\n"),
        ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
    ];
    assert_eq!((left(&job), left(&job[..2])), (Some(3500), None));
    // This container is told its group's name on the host, but sees that group at the top.
    let container = [
        ("proc/self/cgroup", "5:cpu,cpuacct:/docker/1f\n4:memory:/docker/1f\n"),
        ("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n"),
        ("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 300\n"),
    ];
    assert_eq!(left(&container), Some(1700));
}
