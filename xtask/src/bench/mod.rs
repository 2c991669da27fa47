//! Timings of hllx beside its peers, and of one of its settings beside another.

mod accuracy;
mod athena;
mod cores;
mod earlier;
mod earlier_rows;
mod internal;
mod peer_rows;
mod process;
mod pyclaw;
mod race;
mod report;
mod track;
mod workload;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};

use athena::Athena;
use cores::Cores;
use earlier::Earlier;
use pyclaw::PyClaw;
use report::Report;
use track::Track;

/// The arguments of `cargo xtask bench`.
#[derive(Args, Debug)]
pub struct Bench {
    /// What to time [default: all]
    #[arg(value_name = "ROW")]
    rows: Vec<Row>,
    /// A binary of Athena++ with magnetic fields, or a directory of binaries named athena*.
    ///
    /// May be repeated. The rows use the problems shock_tube and linear_wave with the fluxes hlle
    /// and hlld, and orszag_tang, cpaw and blast with hlld. A binary's `-c` tells which it is and names its
    /// compiler, unless the file is named athena-COMPILER-PROBLEM-FLUX, with any extension.
    /// PPM and WENO need three ghost cells, or four with refinement; each scheme takes the binary with the fewest that suffice.
    #[arg(long, value_name = "PATH")]
    athena: Vec<PathBuf>,
    /// A Python that can import clawpack.
    #[arg(long, value_name = "PYTHON")]
    pyclaw: Option<PathBuf>,
    /// The `hllx` command of an earlier version, for the rows named earlier-*.
    #[arg(long, value_name = "PATH")]
    hllx: Option<PathBuf>,
    /// How often each run is timed; the best counts [default: 2 to 6, by row]
    #[arg(long, value_name = "N")]
    rounds: Option<NonZeroUsize>,
    /// Where to write, and to keep the fine runs [default: target/bench]
    #[arg(long, value_name = "DIRECTORY")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Row {
    /// MHD at first order on 4096 cells, against Athena++ with HLLE
    MhdFirstOrder,
    /// MHD at second order on 4096 cells, against Athena++ with HLLD
    MhdSecondOrder,
    /// Euler at first order on 65536 cells, against PyClaw with HLLE
    EulerFirstOrder,
    /// The vortex on 256² cells up to t = 0.5, against Athena++ with HLLD
    OrszagTang,
    /// Error against time on the paper's MHD tube, with a plot
    TimeToError,
    /// The time to a mean density error of 3e-3 on the vortex, against a fine run
    OrszagTangToError,
    /// The same at order 5
    OrszagTangFifthOrder,
    /// The time to a mean error of 1e-4 in Bx, of 1e-5 in Bz and of 1e-5 in both, on an oblique Alfvén wave
    AlfvenWaveToError,
    /// The time to a mean density error of 1e-6 on the isentropic vortex, at order 5 against the default
    IsentropicVortexToError,
    /// The time to a mean density error of 5e-3 on the tube of Shu and Osher, at order 5 against the default
    ShuOsherToError,
    /// The time to a mean error of 1e-4 in By on the tube, with 7 finer levels, against uniform Athena++
    RefinedTubeToError,
    /// The time to a mean density error of 4e-3 on a magnetised blast, with refinement in both codes
    RefinedBlastToError,
    /// MHD on 4096 smooth cells, against an earlier hllx with MUSCL
    EarlierMhd,
    /// Euler on 4096 smooth cells, against an earlier hllx
    EarlierEuler,
    /// The 13 moments on 4096 smooth cells, against an earlier hllx
    EarlierR13,
    /// The vortex on 256² cells up to t = 0.5, against an earlier hllx
    EarlierOrszagTang,
    /// Sedov's blast on 64³ cells, most of them still, with its set-up, against an earlier hllx
    EarlierSedov,
    /// Two threads against one
    Threads,
    /// Skipping still cells against computing them all
    StillCells,
    /// Finer levels against a uniform grid, and two threads on those against one
    Refinement,
    /// The cost of a variable of the 13-moment system against one of MHD
    R13,
    /// The idle safeguard against none
    Safeguard,
    /// The cost of a cell update on 2048² cells against 256²
    LargeGrid,
    /// Wide vectors against the platform's baseline
    Vectors,
}

impl Bench {
    /// Times the chosen rows, prints each as it ends, and writes them all to `results.json`.
    ///
    /// # Errors
    /// If a peer cannot be used, a run fails, or a file cannot be written.
    pub fn run(self) -> Result<()> {
        let athenas = Athena::find(&self.athena)?;
        let pyclaw = self.pyclaw.as_deref().map(PyClaw::find).transpose()?;
        let earlier = self.hllx.as_deref().map(Earlier::find).transpose()?;
        let cores = Cores::allowed()?;
        let peers = athenas
            .iter()
            .map(Athena::to_string)
            .chain(pyclaw.iter().map(PyClaw::to_string))
            .chain(earlier.iter().map(Earlier::to_string));
        let report = Report::begin(&cores, peers.collect());
        let directory = self.out.unwrap_or_else(|| crate::output_directory("bench"));
        let mut track =
            Track { athenas, pyclaw, earlier, cores, rounds: self.rounds, directory, report };

        let all = Row::value_variants().iter();
        for row in all.filter(|row| self.rows.is_empty() || self.rows.contains(row)) {
            let value = row.to_possible_value().expect("no row is hidden");
            let (name, help) = (value.get_name(), value.get_help().unwrap_or_default());
            track.report.begin_row(name, &help.to_string());
            row.run(&mut track).with_context(|| format!("cannot time {name}"))?;
            track.report.write(&track.directory)?;
        }
        println!("\nThe results are in {}", track.directory.display());
        Ok(())
    }
}

impl Row {
    fn run(self, track: &mut Track) -> Result<()> {
        match self {
            Self::MhdFirstOrder => peer_rows::mhd_first_order(track),
            Self::MhdSecondOrder => peer_rows::mhd_second_order(track),
            Self::EulerFirstOrder => peer_rows::euler(track),
            Self::OrszagTang => peer_rows::orszag_tang(track),
            Self::TimeToError => accuracy::tube::run(track),
            Self::OrszagTangToError => accuracy::vortex::run(track),
            Self::OrszagTangFifthOrder => accuracy::vortex::at_fifth_order(track),
            Self::AlfvenWaveToError => accuracy::alfven_wave::run(track),
            Self::IsentropicVortexToError => accuracy::orders::isentropic_vortex(track),
            Self::ShuOsherToError => accuracy::orders::shu_osher(track),
            Self::RefinedTubeToError => accuracy::tube::refined(track),
            Self::RefinedBlastToError => accuracy::blast::run(track),
            Self::EarlierMhd => earlier_rows::mhd(track),
            Self::EarlierEuler => earlier_rows::euler(track),
            Self::EarlierR13 => earlier_rows::r13(track),
            Self::EarlierOrszagTang => earlier_rows::orszag_tang(track),
            Self::EarlierSedov => earlier_rows::sedov(track),
            Self::Threads => internal::threads(track),
            Self::StillCells => internal::still_cells(track),
            Self::Refinement => internal::refinement(track),
            Self::R13 => internal::r13(track),
            Self::Safeguard => internal::safeguard(track),
            Self::LargeGrid => internal::large_grid(track),
            Self::Vectors => internal::vectors(track),
        }
    }
}
