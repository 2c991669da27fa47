//! The memory that this process may use.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use hllx_integrate::internal::Part;

use super::cgroup;

/// The stack of a thread, and the heap that the allocator of glibc reserves for it.
const ADDRESSES_PER_THREAD: f64 = 68e6;

/// The stack alone, which counts as data.
const DATA_PER_THREAD: f64 = 2.2e6;

/// The limits that a process has for itself: their names in the table that Linux gives, what a thread
/// reserves, and what they are.
const OWN_LIMITS: [(&str, f64, &str); 2] = [
    ("Max address space", ADDRESSES_PER_THREAD, "address space that `ulimit -v` allows"),
    ("Max data size", DATA_PER_THREAD, "data that `ulimit -d` allows"),
];

/// The bytes of the program itself, with its libraries and its buffers for files.
const PROGRAM: f64 = 24e6;

pub(crate) struct Limit {
    pub(super) bytes: f64,
    /// What each further thread takes of it without using it.
    reserved_per_thread: f64,
    /// Whether it is on all processes of the machine or the job together.
    is_shared: bool,
    /// What it is, in words that follow its size.
    pub(super) name: &'static str,
}

impl Limit {
    pub(super) fn on_use(bytes: u64, name: &'static str) -> Self {
        Self { bytes: bytes as f64, reserved_per_thread: 0.0, is_shared: true, name }
    }

    /// The bytes that are this process's, which holds this `part`.
    pub(super) fn share(&self, part: &Part) -> f64 {
        let ranks = part.ranks().filter(|_| self.is_shared);
        self.bytes / ranks.map_or(1, |ranks| ranks.sharing_memory()) as f64
    }

    /// What the program leaves of those. Of the `threads` one is the caller's, which reserves nothing,
    /// but a program may have another to watch for signals.
    pub(super) fn room(&self, part: &Part, threads: f64) -> f64 {
        self.share(part) - PROGRAM - threads * self.reserved_per_thread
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
    let table = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    [machine].into_iter().chain(group).chain(own_limits(&table)).collect()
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

/// An empty buffer for so many `values`, which are held beside some `fields` on a `part` before a run
/// begins.
pub(crate) fn buffer_beside(values: f64, fields: usize, part: &Part) -> Result<Vec<f64>, String> {
    let bytes = (values + fields as f64 * part.cells() as f64) * size_of::<f64>() as f64;
    let refusal = |cause: &str| format!("this needs {:.3e} GB, {cause}", bytes / 1e9);
    let tightest = LIMITS.iter().min_by(|a, b| a.room(part, 1.0).total_cmp(&b.room(part, 1.0)));
    if let Some(limit) = tightest.filter(|limit| bytes > limit.room(part, 1.0)) {
        let (room, whole) = (limit.room(part, 1.0).max(0.0) / 1e9, limit.bytes / 1e9);
        let cause = format!("and {room:.2} GB are left of the {whole:.2} GB of {}", limit.name);
        return Err(refusal(&cause));
    }
    // A program that calls the library may have taken the rest.
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(values as usize).map_err(|_| refusal("which the system refuses"))?;
    Ok(buffer)
}

/// The soft limits in the `table` that Linux gives of a process's limits.
fn own_limits(table: &str) -> impl Iterator<Item = Limit> {
    OWN_LIMITS.into_iter().filter_map(|(label, reserved_per_thread, name)| {
        let values = table.lines().find_map(|line| line.strip_prefix(label))?;
        let bytes = values.split_whitespace().next()?.parse().ok()?;
        Some(Limit { bytes, reserved_per_thread, is_shared: false, name })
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
            own_limits(&table).next().map(|limit| limit.bytes)
        };
        assert_eq!([bytes("500"), bytes("unlimited")], [Some(500.0), None]);
    }
}
