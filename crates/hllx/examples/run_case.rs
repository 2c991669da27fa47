//! A bundled case, run as the command runs it, with a limit on real time.

use std::ops::ControlFlow;
use std::time::Instant;

use hllx::Case;
use hllx::run::{Event, Job, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let started = Instant::now();
    let mut job = Job::new(Case::load("sod", &["grid.cells=400"])?, &Options::default())?;
    let report = job.run(|event| {
        if let Event::Warning(warning) = event {
            eprintln!("{warning}");
        }
        // A run that is stopped saves a checkpoint, which its error names.
        if started.elapsed().as_secs() < 3600 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    })?;

    let errors = report.summary.errors.ok_or("there is no exact solution")?;
    println!("{} steps, with a mean error of {:.2e} in rho", report.summary.steps, errors[0].l1);
    assert!(errors[0].l1 < 2e-3);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
