//! The limit that the control groups of Linux set on this process's memory.
//!
//! A batch system such as Slurm sets it on an ancestor of the process's own group. `sysinfo` finds
//! such a limit only from its version 0.39, which needs Rust 1.95.

use std::fs;
use std::path::{Path, PathBuf};

/// The least limit of the process's groups and their ancestors, in a file system that starts at `root`.
pub(super) fn memory_limit(root: &Path) -> Option<u64> {
    let groups = read(&root.join("proc/self/cgroup"))?;
    let mounts = read(&root.join("proc/self/mountinfo"))?;
    let directories = mounts.lines().filter_map(|mount| directories(mount, &groups)).flatten();
    directories.filter_map(|directory| limit_in(&root.join(directory))).min()
}

/// The directories of the process's group and of its ancestors, if this line of `mountinfo` mounts
/// a hierarchy that may limit memory.
fn directories(mount: &str, groups: &str) -> Option<Vec<PathBuf>> {
    let (place, file_system) = mount.split_once(" - ")?;
    // Version 2 has one hierarchy, which lists no controller.
    let controller = match file_system.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => "",
        ["cgroup", _, options] if lists(options, "memory") => "memory",
        _ => return None,
    };
    let group = groups.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        lists(controllers, controller).then_some(Path::new(path))
    })?;
    // A container mounts only its own part of the hierarchy.
    let mut paths = place.split(' ').skip(3).map(unescape);
    let (mounted, point) = (paths.next()?, paths.next()?);
    let (below, point) = (group.strip_prefix(mounted).ok()?, Path::new(point.strip_prefix('/')?));
    Some(below.ancestors().map(|ancestor| point.join(ancestor)).collect())
}

/// A group without a limit has `max` in its place, or no such file.
fn limit_in(directory: &Path) -> Option<u64> {
    let value = |file: &str, label: &str| {
        let text = read(&directory.join(file))?;
        text.lines().find_map(|line| line.strip_prefix(label))?.trim().parse().ok()
    };
    // Version 1 also tells the limit of ancestors that are not mounted.
    let inherited = value("memory.stat", "hierarchical_memory_limit ");
    [value("memory.max", ""), value("memory.limit_in_bytes", ""), inherited]
        .into_iter()
        .flatten()
        .min()
}

fn lists(list: &str, name: &str) -> bool {
    list.split(',').any(|entry| entry == name)
}

/// `mountinfo` writes these characters of a path in octal.
fn unescape(path: &str) -> String {
    path.replace("\\040", " ").replace("\\011", "\t").replace("\\134", "\\")
}

/// The name of an unrelated mount need not be UTF-8.
fn read(path: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    const V2: &str = "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate";

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in
            [("proc/self/cgroup", groups), ("proc/self/mountinfo", mounts)].iter().chain(files)
        {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        memory_limit(root.path())
    }

    #[test]
    fn the_least_limit_among_the_ancestors_counts() {
        let files = [
            ("cg/slurm/memory.max", "9000"),
            ("cg/slurm/job_7/memory.max", "4000"),
            ("cg/slurm/job_7/step_0/memory.max", "6000"),
            ("cg/slurm/job_7/step_0/task/memory.max", "max"),
            ("cg/slurm/job_8/memory.max", "1000"),
            ("cg/free/memory.max", "max"),
        ];
        assert_eq!(limit("0::/slurm/job_7/step_0/task", V2, &files), Some(4000));
        assert_eq!(limit("0::/free", V2, &files), None);
        assert_eq!(limit("0::/", V2, &[("cg/memory.max", "500")]), Some(500));
        assert_eq!(limit("", "", &files), None);
    }

    #[test]
    fn version_1_follows_the_memory_controller() {
        let mounts = format!(
            "{V2}\n33 32 0:30 / /v1/cpu rw - cgroup cgroup rw,cpu\n\
             36 32 0:33 / /v1/the\\040memory rw - cgroup cgroup rw,blkio,memory"
        );
        let files = [
            ("v1/the memory/memory.limit_in_bytes", "9223372036854771712"),
            ("v1/the memory/job/memory.limit_in_bytes", "3000"),
            ("v1/the memory/job/a:b/memory.limit_in_bytes", "5000"),
            ("v1/the memory/other/memory.limit_in_bytes", "1000"),
        ];
        assert_eq!(
            limit("5:cpu:/other\n4:blkio,memory:/job/a:b\n0::/", &mounts, &files),
            Some(3000)
        );
    }

    #[test]
    fn a_container_sees_only_its_own_part() {
        let mount = "36 32 0:33 /docker/abc /cg ro - cgroup cgroup rw,memory";
        let own = ("cg/inner/memory.limit_in_bytes", "2000");
        let hidden = ("cg/memory.stat", "cache 5\nhierarchical_memory_limit 700");
        assert_eq!(limit("4:memory:/docker/abc/inner", mount, &[own]), Some(2000));
        assert_eq!(limit("4:memory:/docker/abc/inner", mount, &[own, hidden]), Some(700));
    }
}
