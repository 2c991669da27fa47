//! The ranks of MPI, and their common end.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::Ordering::Relaxed;
use std::{fs, panic, process};

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::request::{self, WaitGuard};
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use crate::Ranks;
use crate::case::share_among;
use crate::command::failure::{Failure, Outcome};
use crate::command::launcher::Launch;
use crate::command::signals::LATEST;

/// The values that one reduction carries. All are alike, so that a rank can join any to say that it ends.
const VALUES: usize = 14;

/// The most values in one message, whose count MPI holds in 32 bits.
const LONGEST_MESSAGE: usize = 1 << 27;

/// That of a Rust program that panics.
const PANIC_STATUS: u8 = 101;

/// The communicator comes first, since it must be dropped first.
struct Session {
    /// The ranks that take part; none on a rank that has been left out.
    crew: Option<SimpleCommunicator>,
    _universe: Universe,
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

/// Does the `work` of this rank. The first rank to return from its work ends all the others.
pub(super) fn run(launch: Launch, work: impl FnOnce() -> Outcome) -> u8 {
    let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
        return Failure::Failed("MPI has already been started in this process".to_owned()).report();
    };
    let all = universe.world();
    if launch.count.is_some_and(|count| count != all.size() as usize) {
        let cause = "the launcher does not suit the MPI library of this hllx";
        return launch.refuse(cause, "use the launcher of that library");
    }
    let world: &World = Box::leak(Box::new(World::new(&all)));
    SESSION.set(Some(Session { crew: Some(all), _universe: universe }));
    share_among(world);

    // Unwinding would wait for ranks that wait for this one. A launcher ends them once it is gone.
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        print(panic);
        signal_hook::low_level::exit(PANIC_STATUS.into());
    }));
    let failure = work().err();
    let is_first = world.reduce(&mut [], true) == Some(world.rank);
    let status = failure.filter(|_| is_first).map_or(0, Failure::report);
    SESSION.take();
    status
}

fn with_crew<T>(work: impl FnOnce(&SimpleCommunicator) -> T) -> Option<T> {
    SESSION.with_borrow(|session| session.as_ref()?.crew.as_ref().map(work))
}

impl World {
    fn new(all: &SimpleCommunicator) -> Self {
        let machine = all.split_shared(all.rank());
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mut hasher = DefaultHasher::new();
        status.lines().find(|line| line.starts_with("Cpus_allowed:")).hash(&mut hasher);
        let (own, mut cores) = (hasher.finish(), vec![0; machine.size() as usize]);
        machine.all_gather_into(&own, &mut cores[..]);
        Self {
            rank: all.rank() as usize,
            count: all.size() as usize,
            sharing_memory: cores.len(),
            sharing_cores: cores.iter().filter(|&&cores| cores == own).count(),
        }
    }

    /// Maximises up to [`VALUES`], and passes on any signal. Returns the first of the ranks that are ending,
    /// if any is.
    fn reduce(&self, values: &mut [f64], is_ending: bool) -> Option<usize> {
        let (mut own, mut all) = ([f64::NEG_INFINITY; VALUES + 2], [0.0; VALUES + 2]);
        own[..values.len()].copy_from_slice(values);
        own[VALUES] = LATEST.load(Relaxed) as f64;
        own[VALUES + 1] = if is_ending { (self.count - self.rank) as f64 } else { 0.0 };
        with_crew(|crew| crew.all_reduce_into(&own[..], &mut all[..], SystemOperation::max()))?;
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
            with_crew(|crew| crew.all_reduce_into(&own[..], values, SystemOperation::sum()));
        }
    }

    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
        with_crew(|crew| {
            request::scope(|scope| {
                let (peer, mut pending) =
                    (|rank: usize| crew.process_at_rank(rank as i32), Vec::new());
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
        let crew = with_crew(|crew| crew.split_by_color(colour)).flatten();
        SESSION.with_borrow_mut(|session| session.as_mut().map(|session| session.crew = crew));
    }

    fn sharing_memory(&self) -> usize {
        self.sharing_memory
    }

    fn sharing_cores(&self) -> usize {
        self.sharing_cores
    }
}
