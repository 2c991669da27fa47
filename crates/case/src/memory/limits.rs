//! The memory that this process may use.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use super::cgroup;

/// The stack of a thread, and the heap that the allocator of glibc reserves for it.
const ADDRESSES_PER_THREAD: f64 = 68e6;

pub(crate) struct Limit {
    pub(super) bytes: f64,
    /// What each further thread takes of it without using it.
    pub(super) reserved_per_thread: f64,
    /// Whether it is on all processes of the machine or the job together.
    pub(super) is_shared: bool,
    /// What it is, in words that follow its size.
    pub(super) name: &'static str,
}

impl Limit {
    pub(super) fn on_use(bytes: u64, name: &'static str) -> Self {
        Self { bytes: bytes as f64, reserved_per_thread: 0.0, is_shared: true, name }
    }
}

/// There is always at least one.
pub(crate) static LIMITS: LazyLock<Vec<Limit>> = LazyLock::new(|| {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let machine = Some(system.total_memory()).filter(|&total| total > 0);
    let machine = Limit::on_use(machine.unwrap_or(isize::MAX as u64), "memory");
    let group = cgroup::memory_limit(Path::new("/"))
        .map(|bytes| Limit::on_use(bytes, "memory that this container or job may use"));
    let addresses = fs::read_to_string("/proc/self/limits").ok().as_deref().and_then(address_space);
    [Some(machine), group, addresses].into_iter().flatten().collect()
});

/// Tests that so many `values` alone keep within every limit.
pub(crate) fn check_room(values: f64) -> Result<(), String> {
    let bytes = values * size_of::<f64>() as f64;
    LIMITS.iter().find(|limit| bytes > limit.bytes).map_or(
        Ok(()),
        |Limit { bytes: most, name, .. }| {
            Err(format!(
                "this needs {:.3e} GB, and there are {:.2} GB of {name}",
                bytes / 1e9,
                most / 1e9
            ))
        },
    )
}

/// The soft limit in the table that Linux gives of a process's limits.
fn address_space(table: &str) -> Option<Limit> {
    let values = table.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    Some(Limit {
        bytes: values.split_whitespace().next()?.parse().ok()?,
        reserved_per_thread: ADDRESSES_PER_THREAD,
        is_shared: false,
        name: "address space that `ulimit -v` allows",
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_soft_limit_on_addresses_counts() {
        let bytes = |soft| {
            let table =
                format!("Max stack size  8  9  bytes\nMax address space  {soft}  900  bytes");
            address_space(&table).map(|limit| limit.bytes)
        };
        assert_eq!([bytes("500"), bytes("unlimited")], [Some(500.0), None]);
    }
}
