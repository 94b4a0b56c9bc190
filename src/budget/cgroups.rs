//! The memory that Linux's control groups allow this process, as containers and schedulers set it.

use std::path::Path;

/// The least limit of its groups and of all above them. In a container, only the upper ones may be visible.
pub fn memory_limit(root: &Path) -> Option<u64> {
    let (memberships, mut limits) = (std::fs::read_to_string(root.join("proc/self/cgroup")).ok()?, Vec::new());
    for line in memberships.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<&str>>()[..] else { continue };
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|own| own == "memory") => ("sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => continue,
        };
        for above in Path::new(group.trim_start_matches('/')).ancestors() {
            // A group with no limit says `max`.
            let text = std::fs::read_to_string(root.join(mount).join(above).join(file));
            limits.extend(text.ok().and_then(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits.into_iter().min()
}

#[test]
fn the_least_limit_above_the_process_counts_in_either_version() {
    let limit_of = |memberships: &str| {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("proc/self/cgroup", memberships),
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job/memory.max", "2000\n"),
            ("sys/fs/cgroup/slurm/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n"),
        ] {
            std::fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(name), text).unwrap();
        }
        memory_limit(root.path())
    };
    assert_eq!(limit_of("0::/slurm/job/step\n"), Some(2000));
    assert_eq!(limit_of("5:cpu:/slurm/job\n4:memory:/docker/unseen\n0::/\n"), Some(5000));
    assert_eq!(limit_of("0::/user\n"), None);
}
