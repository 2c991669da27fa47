//! The ranks of MPI, and their common end.

use std::cell::RefCell;
use std::ffi::OsString;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Once;
use std::sync::atomic::Ordering::Relaxed;
use std::{env, fs, panic, process};

use hllx_integrate::internal::Ranks;
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::request::{self, WaitGuard};
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use crate::command::failure::{Failure, Outcome};
use crate::command::job::Work;
use crate::command::signals::LATEST;
use crate::command::terminal;

/// The values that one reduction carries. All are alike, so that a rank can join any to say that it ends.
const VALUES: usize = 14;

/// The most values in one message, whose count MPI holds in 32 bits.
const LONGEST_MESSAGE: usize = 1 << 27;

/// That of a Rust program that panics.
const PANIC_STATUS: i32 = 101;

/// The communicator comes first, since it must be dropped first.
pub(super) struct Session {
    /// The ranks that take part; none on a rank that has been left out.
    group: Option<SimpleCommunicator>,
    universe: Universe,
}

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

#[derive(Debug)]
struct World {
    rank: usize,
    count: usize,
    sharing_memory: usize,
    sharing_cores: usize,
}

impl Session {
    /// Starts MPI. The group is the ranks that have these `arguments` and this working directory, since those
    /// of a farm have other work. There is no session if MPI knows of no other rank.
    pub(super) fn open(arguments: &[OsString]) -> Outcome<Option<Self>> {
        // A thread that panics calls MPI, while the first waits for it.
        let Some((universe, _)) = mpi::initialize_with_threading(Threading::Serialized) else {
            return Err(Failure::Failed("MPI has already been started in this process".to_owned()));
        };
        let all = universe.world();
        if all.size() == 1 {
            return Ok(None);
        }
        let is_alike = alike(&all, (without_threads(arguments), env::current_dir().ok()));
        let first = is_alike.iter().take_while(|&&is_alike| !is_alike).count();
        let group = all.split_by_color(Color::with_value(first as i32));
        Ok(Some(Self { group, universe }))
    }

    /// Does the `work` of this rank. The first of a group to return from its work ends all the others.
    pub(super) fn run(self, work: impl Work) -> u8 {
        abort_on_panic();
        let group = self.group.as_ref().expect("every rank has a colour");
        let world: &World = Box::leak(Box::new(World::new(group, &self.universe.world())));
        SESSION.set(Some(self));
        let failure = work(Some(world)).err();
        let is_first = world.reduce(&mut [], true) == Some(world.rank);
        let status = failure.filter(|_| is_first).map_or(0, terminal::report);
        SESSION.take();
        status
    }
}

/// Unwinding would wait for ranks that wait for this one, and not every launcher ends them once it is gone.
fn abort_on_panic() {
    let (print, once) = (panic::take_hook(), Once::new());
    panic::set_hook(Box::new(move |panic| {
        print(panic);
        once.call_once(|| SimpleCommunicator::world().abort(PANIC_STATUS));
    }));
}

/// The `arguments` that decide the work. The name of the program and the threads may differ between machines.
fn without_threads(arguments: &[OsString]) -> Vec<&OsString> {
    let is_about_threads = |pair: &&[OsString]| {
        pair.iter().any(|word| word == "--threads")
            || pair[1].as_encoded_bytes().starts_with(b"--threads=")
    };
    arguments.windows(2).filter(|pair| !is_about_threads(pair)).map(|pair| &pair[1]).collect()
}

/// Whether each of the `ranks` has the same `value` as this one. Collective.
fn alike(ranks: &SimpleCommunicator, value: impl Hash) -> Vec<bool> {
    let own = BuildHasherDefault::<DefaultHasher>::new().hash_one(value);
    let mut hashes = vec![0; ranks.size() as usize];
    ranks.all_gather_into(&own, &mut hashes[..]);
    hashes.into_iter().map(|hash| hash == own).collect()
}

fn with_group<T>(work: impl FnOnce(&SimpleCommunicator) -> T) -> Option<T> {
    SESSION.with_borrow(|session| session.as_ref()?.group.as_ref().map(work))
}

impl World {
    /// A `group` shares its machines with `all` the ranks.
    fn new(group: &SimpleCommunicator, all: &SimpleCommunicator) -> Self {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let cores = status.lines().find(|line| line.starts_with("Cpus_allowed:"));
        let neighbours = alike(&all.split_shared(all.rank()), cores);
        Self {
            rank: group.rank() as usize,
            count: group.size() as usize,
            sharing_memory: neighbours.len(),
            sharing_cores: neighbours.iter().filter(|&&has_same_cores| has_same_cores).count(),
        }
    }

    /// Maximises up to [`VALUES`], and passes on any signal. Returns the first of the ranks that are ending,
    /// if any is.
    fn reduce(&self, values: &mut [f64], is_ending: bool) -> Option<usize> {
        let (mut own, mut all) = ([f64::NEG_INFINITY; VALUES + 2], [0.0; VALUES + 2]);
        own[..values.len()].copy_from_slice(values);
        own[VALUES] = LATEST.load(Relaxed) as f64;
        own[VALUES + 1] = if is_ending { (self.count - self.rank) as f64 } else { 0.0 };
        with_group(|group| group.all_reduce_into(&own[..], &mut all[..], SystemOperation::max()))?;
        values.copy_from_slice(&all[..values.len()]);
        let [.., signal, ending] = all.map(|value| value as usize);
        LATEST.fetch_max(signal, Relaxed);
        (ending > 0).then(|| self.count - ending)
    }

    /// The same on a rank that means to go on. If another ends, so does this; the other has the status.
    fn meet(&self, values: &mut [f64]) {
        if self.reduce(values, false).is_some() {
            SESSION.take();
            process::exit(0);
        }
    }
}

impl Ranks for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        self.count
    }

    fn maximise(&self, values: &mut [f64]) {
        let (first, rest) = values.split_at_mut(values.len().min(VALUES));
        self.meet(first);
        rest.chunks_mut(VALUES).for_each(|values| self.meet(values));
    }

    fn add(&self, values: &mut [i64]) {
        self.meet(&mut []);
        let own = values.to_vec();
        if !own.is_empty() {
            with_group(|group| group.all_reduce_into(&own[..], values, SystemOperation::sum()));
        }
    }

    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
        with_group(|group| {
            request::scope(|scope| {
                let (peer, mut pending) =
                    (|rank: usize| group.process_at_rank(rank as i32), Vec::new());
                for (rank, message) in receives {
                    let receive = |piece| peer(*rank).immediate_receive_into(scope, piece);
                    pending.extend(
                        message.chunks_mut(LONGEST_MESSAGE).map(receive).map(WaitGuard::from),
                    );
                }
                for (rank, message) in sends {
                    let send = |piece| peer(*rank).immediate_send(scope, piece);
                    pending.extend(message.chunks(LONGEST_MESSAGE).map(send).map(WaitGuard::from));
                }
            })
        });
    }

    fn retain(&self, count: usize) {
        self.meet(&mut []);
        let colour = if self.rank < count { Color::with_value(0) } else { Color::undefined() };
        let group = with_group(|group| group.split_by_color(colour)).flatten();
        SESSION.with_borrow_mut(|session| session.as_mut().map(|session| session.group = group));
    }

    fn sharing_memory(&self) -> usize {
        self.sharing_memory
    }

    fn sharing_cores(&self) -> usize {
        self.sharing_cores
    }
}
