//! The command line of `cargo xtask`.

use std::env;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};
use clap::{Args, Parser};
use hllx_xtask::bench::Bench;
use hllx_xtask::figures::{self, Entry};
use hllx_xtask::moments::Moments;
use hllx_xtask::output_directory;

/// The figures of the paper and the benchmarks against peers.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompute the figures and the table of the paper, and check them against the snapshots.
    Figures(Figures),
    /// Time hllx on one core, in turn with any peers, and print the ratios.
    Bench(Bench),
    /// Time HLLXω, HLL, Rusanov and the upwind flux to a given error, from 5 to 50 moments.
    Moments(Moments),
}

#[derive(Args)]
struct Figures {
    /// 1 to 12, `table-1` or `convergence` [default: all]
    #[arg(value_name = "N", value_parser = Entry::named)]
    selected: Vec<&'static Entry>,
    /// Make the new data the snapshots.
    #[arg(long)]
    accept: bool,
    /// Write each figure as PNG too.
    #[arg(long)]
    png: bool,
    /// Where to write [default: target/figures]
    #[arg(long, value_name = "DIRECTORY")]
    out: Option<PathBuf>,
}

impl Figures {
    fn run(self) -> Result<ExitCode> {
        // insta takes this setting from the environment alone, which safe code can set only in a child.
        if self.accept && env::var_os("INSTA_UPDATE").is_none_or(|mode| mode != "always") {
            let mut again = Command::new(env::current_exe()?);
            let status =
                again.args(env::args_os().skip(1)).env("INSTA_UPDATE", "always").status()?;
            return Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE });
        }
        let directory = self.out.unwrap_or_else(|| output_directory("figures"));
        let mut changed = Vec::new();
        for entry in Entry::select(&self.selected) {
            let sheet = entry.compute()?;
            sheet.write(&directory, entry.name, self.png)?;
            println!("{}", sheet.title);
            sheet.tables.iter().for_each(|table| println!("\n{table}"));
            if !figures::matches_snapshot(entry.name, &sheet) {
                changed.push(entry.name);
            }
        }
        println!("Open {}", figures::write_index(&directory)?.display());
        ensure!(
            changed.is_empty(),
            "the data differ from the snapshots of {}; if that is intended, add --accept",
            changed.join(", ")
        );
        Ok(ExitCode::SUCCESS)
    }
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Figures(figures) => figures.run(),
        Task::Moments(moments) => moments.run().map(|()| ExitCode::SUCCESS),
        Task::Bench(bench) => bench.run().map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}
