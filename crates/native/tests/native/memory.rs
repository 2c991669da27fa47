//! Executable memory, and the ways to do without it. Each test runs in a process of its own.

#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use std::process::Command;
use std::{env, fs, thread};

use hllx_graph::Tape;
use hllx_native::{Kernel, Target, refusal};

use crate::random::{bits, run};

const INTERPRETER: &str = "HLLX_INTERPRETER";

/// Runs the calling test again, alone in a process with this `setting` of `HLLX_INTERPRETER`. Only that
/// process calls the `body`.
fn alone(setting: Option<&str>, body: impl FnOnce()) {
    const CHILD: &str = "HLLX_TEST_CHILD";
    if env::var_os(CHILD).is_some() {
        return body();
    }
    // If cargo started this program in an emulator, the child needs it too.
    let runner = format!("CARGO_TARGET_{}_UNKNOWN_LINUX_GNU_RUNNER", env::consts::ARCH);
    let runner = env::var(runner.to_uppercase()).unwrap_or_default();
    let mut words = runner.split_whitespace().map(Into::into).chain([env::current_exe().unwrap()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).args(["--exact", thread::current().name().unwrap()]).env(CHILD, "1");
    command.env_remove(INTERPRETER).envs(setting.map(|setting| (INTERPRETER, setting)));
    let output = command.output().unwrap();
    let [out, err] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success() && out.contains(" 1 passed"), "{}\n{out}{err}", output.status);
}

/// Those that this processor has, whatever the environment says.
fn native_targets() -> Vec<Target> {
    #[cfg(target_arch = "x86_64")]
    let targets = [
        (Target::Avx2, is_x86_feature_detected!("avx2")),
        (
            Target::Avx512,
            is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq"),
        ),
    ];
    #[cfg(target_arch = "aarch64")]
    let targets = [(Target::Neon, true)];
    targets.into_iter().filter_map(|(target, is_there)| is_there.then_some(target)).collect()
}

fn kernel() -> Kernel {
    Kernel::new(Tape::record(2, |recorder, u| vec![u[0] + recorder.argument(0) * u[1]]))
}

#[track_caller]
fn assert_computes(kernel: &Kernel, target: Target) {
    let rows = [0.1, -0.7].map(|step| (0..101).map(|k| step * f64::from(k)).collect::<Vec<_>>());
    let expected: Vec<_> = rows[0].iter().zip(&rows[1]).map(|(a, b)| bits(a + 0.3 * b)).collect();
    assert_eq!(run(kernel, target, &rows, &[0.3]), [expected], "{target:?}");
}

/// The size of all executable mappings. It checks that none is writable.
fn executable_bytes() -> usize {
    let size = |line: &str| {
        let mut fields = line.split(' ');
        let (range, permissions) = (fields.next().unwrap(), fields.next().unwrap());
        assert!(!permissions.contains("wx"), "{line}");
        let range: [&str; 2] = range.split_once('-').unwrap().into();
        let [start, end] = range.map(|address| usize::from_str_radix(address, 16).unwrap());
        if permissions.contains('x') { end - start } else { 0 }
    };
    fs::read_to_string("/proc/self/maps").unwrap().lines().map(size).sum()
}

#[test]
fn code_is_not_writable_and_is_freed_with_the_last_clone_of_its_kernel() {
    alone(None, || {
        let before = executable_bytes();
        for target in native_targets() {
            let kernels: Vec<_> = (0..20).map(|_| kernel()).collect();
            assert_eq!(executable_bytes(), before, "nothing is compiled before it runs");
            kernels.iter().for_each(|kernel| assert_computes(kernel, target));
            let (compiled, clones) = (executable_bytes(), kernels.clone());
            assert!(compiled >= before + kernels.len() * 4096);
            drop(kernels);
            clones.iter().for_each(|clone| assert_computes(clone, target));
            assert_eq!(executable_bytes(), compiled);
            drop(clones);
            assert_eq!(executable_bytes(), before);
        }
    });
}

#[test]
fn the_environment_can_choose_the_interpreter() {
    alone(Some("1"), || {
        let (kernel, before) = (kernel(), executable_bytes());
        assert!(Target::available().eq([Target::Interpreter]));
        assert_eq!(Target::default(), Target::Interpreter);
        for target in native_targets() {
            assert!(!kernel.is_native(target));
            assert_computes(&kernel, target);
        }
        assert_eq!(executable_bytes(), before);
        assert!(refusal().is_none());
    });
}

#[test]
fn a_setting_of_zero_or_nothing_leaves_the_machine_code() {
    for setting in [Some("0"), Some(""), None] {
        alone(setting, || {
            let kernel = kernel();
            assert!(Target::available().skip(1).eq(native_targets()));
            for target in native_targets() {
                assert!(kernel.is_native(target));
                assert_computes(&kernel, target);
            }
            assert!(refusal().is_none());
        });
    }
}

/// An emulator does not pass filters of system calls on, so these are left out on aarch64.
#[cfg(target_arch = "x86_64")]
mod filtered {
    use libc::{EACCES, PROT_EXEC, PROT_WRITE, SYS_mmap, SYS_mprotect, SYS_pkey_mprotect};
    use seccompiler::{
        BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
        SeccompRule, TargetArch,
    };

    use super::*;
    use crate::random::Choices;

    /// From now on the system takes this `action` when the thread asks for memory with all these `rights`.
    fn forbid(rights: i32, action: SeccompAction) {
        let (rights, length) = (rights as u64, SeccompCmpArgLen::Dword);
        let asks = SeccompCondition::new(2, length, SeccompCmpOp::MaskedEq(rights), rights);
        let rule = SeccompRule::new(vec![asks.unwrap()]).unwrap();
        let rules =
            [SYS_mmap, SYS_mprotect, SYS_pkey_mprotect].map(|call| (call, vec![rule.clone()]));
        let filter =
            SeccompFilter::new(rules.into(), SeccompAction::Allow, action, TargetArch::x86_64);
        seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
    }

    /// The list of mappings would miss one that lasts only while the code is written.
    #[test]
    fn no_memory_is_writable_and_executable_even_for_a_moment() {
        alone(None, || {
            forbid(PROT_WRITE | PROT_EXEC, SeccompAction::KillProcess);
            let mut rng = fastrand::Rng::with_seed(0);
            for _ in 0..20 {
                Choices(&mut |bound| rng.usize(..bound)).compare();
            }
        });
    }

    #[test]
    fn the_interpreter_takes_over_where_the_system_forbids_executable_memory() {
        alone(None, || {
            let (earlier, later, targets) = (kernel(), kernel(), native_targets());
            assert!(targets.iter().all(|&target| earlier.is_native(target)));
            forbid(PROT_EXEC, SeccompAction::Errno(EACCES as u32));
            assert!(refusal().is_none());
            for target in targets {
                assert_computes(&later, target);
                assert!(!later.is_native(target));
                assert_eq!(refusal().unwrap().raw_os_error(), Some(EACCES));
                assert_computes(&earlier, target);
                assert!(earlier.is_native(target));
            }
        });
    }
}
