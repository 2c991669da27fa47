//! How many random MHD problems are solved.

use crate::checks::conserving;
use crate::problems::{self, Problem};

#[test]
fn a_slice_of_each_set_is_solved_and_conserves() {
    let moderate = problems::moderate().take(150);
    let others = problems::hard().take(150).chain(problems::degenerate().take(60));
    let solutions: Vec<_> = moderate.chain(others).map(|problem| conserving(&problem)).collect();
    assert!(solutions.iter().any(|solution| solution.has_vacuum()));
    assert!(solutions.iter().any(|solution| solution.has_coplanar_rotation()));
}

/// Prints the outcomes, and returns the number of problems refused.
fn refusals(name: &str, set: impl Iterator<Item = Problem>) -> usize {
    let (mut solved, mut vacuum, mut refused) = (0, 0, 0);
    for problem in set {
        match problem.solve() {
            Ok(solution) => {
                solved += 1;
                vacuum += usize::from(solution.has_vacuum());
            }
            Err(error) => {
                refused += 1;
                println!("{error}: {problem:?}");
            }
        }
    }
    println!("{name}: {solved} solved, {vacuum} of them with a vacuum; {refused} refused");
    refused
}

#[test]
#[ignore = "takes half a minute"]
fn the_full_sets_are_solved() {
    assert_eq!(refusals("moderate", problems::moderate().take(2000)), 0);
    assert_eq!(refusals("hard", problems::hard().take(1000)), 0);
    assert_eq!(refusals("degenerate", problems::degenerate().take(2000)), 0);
    assert_eq!(refusals("extreme", problems::extreme().take(1000)), 0);
}
