//! The flux between pairs of states that belong to no grid, against that of one pair.

use hllx_case::internal::{Pairs, Setting};
use hllx_core::Model;
use hllx_euler::Euler;
use hllx_flux::{Flux, Omega, Probe};
use hllx_mhd::Mhd;
use ndarray::Array1;

/// More than one tile, and no whole number of vectors.
const COUNT: usize = 301;

fn table(entries: impl IntoIterator<Item = (&'static str, Setting)>) -> Setting {
    Setting::Table(entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
}

/// A positive value that differs between the sides, the variables and the pairs.
fn value(side: usize, variable: usize, pair: usize) -> f64 {
    1.5 + ((1 + side + 2 * variable) as f64 * (1 + pair) as f64).sin()
}

fn agrees<M: Model<N>, const N: usize>(model: &M, settings: &Setting, names: [&'static str; N]) {
    let sides = [0, 1].map(|side| {
        table(names.into_iter().enumerate().map(|(variable, name)| {
            let values = Array1::from_shape_fn(COUNT, |pair| value(side, variable, pair));
            (name, Setting::Array(values.into_dyn().into_shared(), Vec::new()))
        }))
    });
    let pairs = Pairs::new("a test", settings, sides.each_ref(), &[COUNT], 1).unwrap();
    let probes = [
        ("local", Probe::Local),
        ("step", Probe::Step),
        ("finite-difference", Probe::FiniteDifference),
        ("jacobian", Probe::Jacobian),
    ];
    for (name, probe) in probes {
        for flux in Flux::all(model.own_fluxes(), Omega::new(0.4).unwrap(), probe) {
            let scheme = [("flux", flux.to_string()), ("probe", name.to_owned())];
            let scheme = table(scheme.map(|(key, text)| (key, Setting::Text(text))));
            let found = pairs.flux(&scheme, 0.05).unwrap();
            for (pair, found) in found.columns().into_iter().enumerate() {
                let [left, right] = [0, 1].map(|side| {
                    model.to_conserved(std::array::from_fn(|variable| value(side, variable, pair)))
                });
                let expected = flux.between(model, left, right, 0.05).unwrap();
                assert_eq!(found.to_vec(), expected, "{flux}, {name}, pair {pair}");
            }
        }
    }
}

#[test]
fn every_flux_of_a_gas_has_the_bits_of_one_pair() {
    let settings = table([("name", Setting::Text("euler".to_owned()))]);
    agrees(&Euler::new(1.4).unwrap(), &settings, ["rho", "vx", "p"]);
}

#[test]
fn every_flux_of_a_plasma_has_the_bits_of_one_pair() {
    let settings =
        table([("name", Setting::Text("mhd".to_owned())), ("Bx", Setting::Number(0.75))]);
    let names = ["rho", "vx", "vy", "vz", "p", "By", "Bz"];
    agrees(&Mhd::new(5.0 / 3.0, 0.75).unwrap(), &settings, names);
}
