//! The memory that this process may use.

use std::sync::LazyLock;

use hllx_integrate::internal::Part;
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate};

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
    let (machine, group) = machine_and_group().unwrap_or((isize::MAX as u64, None));
    let group =
        group.map(|bytes| Limit::on_use(bytes, "memory that this container or job may use"));
    [Limit::on_use(machine, "memory")].into_iter().chain(group).chain(own_limits()).collect()
});

/// The bytes of the machine, and any lower limit of this process's control group or of one above it.
fn machine_and_group() -> Option<(u64, Option<u64>)> {
    let (mut system, own) = (sysinfo::System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[own]),
        false,
        ProcessRefreshKind::nothing().without_tasks(),
    );
    let machine = Some(system.total_memory()).filter(|&total| total > 0)?;
    let group = system
        .process(own)
        .and_then(sysinfo::Process::cgroup_limits)
        .map(|limits| limits.total_memory);
    Some((machine, group.filter(|&bytes| bytes < machine)))
}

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

/// An empty buffer for so many `values`, which are held beside so many `others` and some `fields` on a `part` before a run
/// begins.
pub(crate) fn buffer_beside(
    [values, others]: [f64; 2],
    fields: usize,
    part: &Part,
) -> Result<Vec<f64>, String> {
    let bytes = (values + others + fields as f64 * part.cells() as f64) * size_of::<f64>() as f64;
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

/// The soft limits that this process has for itself.
#[cfg(target_os = "linux")]
fn own_limits() -> Vec<Limit> {
    use rustix::process::{Resource, getrlimit};
    // A thread reserves its stack, which counts as data, and a heap for the allocator of glibc.
    let kinds = [
        (Resource::As, 68e6, "address space that `ulimit -v` allows"),
        (Resource::Data, 2.2e6, "data that `ulimit -d` allows"),
    ];
    let limit = |(resource, reserved_per_thread, name)| {
        Some(Limit {
            bytes: getrlimit(resource).current? as f64,
            reserved_per_thread,
            is_shared: false,
            name,
        })
    };
    kinds.into_iter().filter_map(limit).collect()
}

#[cfg(not(target_os = "linux"))]
fn own_limits() -> Vec<Limit> {
    Vec::new()
}
