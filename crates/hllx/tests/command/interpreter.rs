//! Runs without machine code.

use libc::{EACCES, PROT_EXEC, SYS_mprotect};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule, TargetArch,
};

use crate::Desk;

/// From now on neither this thread nor its children can make memory executable.
fn forbid_machine_code() {
    let (right, length) = (PROT_EXEC as u64, SeccompCmpArgLen::Dword);
    let asks = SeccompCondition::new(2, length, SeccompCmpOp::MaskedEq(right), right).unwrap();
    let rules = [(SYS_mprotect, vec![SeccompRule::new(vec![asks]).unwrap()])].into();
    let refusal = SeccompAction::Errno(EACCES as u32);
    let filter = SeccompFilter::new(rules, SeccompAction::Allow, refusal, TargetArch::x86_64);
    seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
}

/// The result of a run with Newton's method, a source and a derived variable, and its remarks.
fn run(setting: &str) -> (Vec<u8>, String) {
    let desk = Desk::new();
    let arguments = "run relativistic-blast-1 --set grid.cells=50 -o result.csv \
                     --set 'model.source=[0, 0, \"-0.1*p^1.2\"]' --set 'output.derived.s=log(p)'";
    let output = desk.command(arguments).env("HLLX_INTERPRETER", setting).output().unwrap();
    let remarks = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{remarks}");
    (desk.read("result.csv"), remarks)
}

#[test]
fn the_interpreter_gives_the_same_file_and_has_a_note_only_if_it_was_not_chosen() {
    let (result, remarks) = run("0");
    assert!(!remarks.contains("interpreted"), "{remarks}");
    let restricted = || {
        forbid_machine_code();
        [run("1"), run("0")]
    };
    let [chosen, forced] = std::thread::spawn(restricted).join().unwrap();
    assert!(chosen == (result, remarks) && forced.0 == chosen.0);
    let notes = forced.1.lines().filter(|line| line.starts_with("note: the scheme is interpreted"));
    let causes: Vec<_> = notes.map(|note| note.ends_with("(os error 13)")).collect();
    assert_eq!(causes, [true].repeat(is_x86_feature_detected!("avx2").into()), "{}", forced.1);
}
