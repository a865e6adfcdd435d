//! The processes that share one run, and what they tell each other.
//!
//! All of them run the same code. Every method that communicates is *collective*: each process must
//! call it, from the same line. A process that fails leaves by `?` and so skips some calls, until it
//! comes to an [`agree`](Communicator::agree). The others meet it there from whichever call they are
//! in, see that its line is not theirs, and fail with its error. From then on every call fails at once, so
//! that none can wait for ever.

mod failure;
#[cfg(feature = "mpi")]
mod mpi;
#[cfg(test)]
pub mod threads;
mod transport;

use std::fmt;
use std::panic::Location;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use failure::Failure;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use transport::Transport;

use super::error::{Error, Result};

/// What can pass between processes.
pub trait Message: Serialize + DeserializeOwned {}

impl<T: Serialize + DeserializeOwned> Message for T {}

/// The processes that share a [`Run`](crate::Run). The default is this process alone.
#[derive(Clone, Default)]
pub struct Communicator(Option<Arc<Group>>);

struct Group {
    transport: Box<dyn Transport>,
    rank: usize,
    /// By rank.
    places: Vec<Place>,
    /// Why the processes have fallen out of step, once they have.
    failure: OnceLock<Failure>,
}

/// Where a process runs.
#[derive(PartialEq, Serialize, Deserialize)]
struct Place {
    host: String,
    /// The cores that it is bound to, where the system says.
    cores: Option<String>,
}

/// What each process brings to a collective call.
#[derive(Serialize, Deserialize)]
struct Envelope {
    /// Stands for the line that makes the call.
    call: [u32; 2],
    failure: Option<Failure>,
}

fn encoded(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).expect("messages are plain data")
}

fn out_of_step() -> Failure {
    let cause = "the processes have fallen out of step\nhelp: start all of them with the same ldcu and the same options";
    Failure::Device(cause.to_owned())
}

fn decoded<T: Message>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|_| out_of_step().into())
}

impl Group {
    /// Every process's `bytes`, unless one has met an `error`.
    fn meet(&self, line: &Location, bytes: &[u8], error: Option<&Error>) -> Result<Vec<Vec<u8>>> {
        if let Some(failure) = self.failure.get() {
            return Err(failure.clone().into());
        }
        let call = [crc32fast::hash(line.file().as_bytes()), line.line()];
        let envelope = encoded(&Envelope { call, failure: error.map(Failure::from) });
        let all = self.transport.all_gather(&[&envelope, bytes].concat());
        let opened = Vec::from_iter(
            all.iter().map(|bytes| postcard::take_from_bytes::<Envelope>(bytes).ok()),
        );
        let is_in_step =
            opened.iter().all(|each| each.as_ref().is_some_and(|(own, _)| own.call == call));
        let failures = Vec::from_iter(opened.iter().map(|each| each.as_ref()?.0.failure.as_ref()));
        let first = failures.iter().enumerate().find_map(|(rank, failure)| {
            let failure = (*failure)?.clone();
            Some(match failures.iter().all(|other| *other == Some(&failure)) {
                true => failure,
                false => {
                    failure.in_process(&format!("process {rank} on {}", self.places[rank].host))
                }
            })
        });
        match first {
            _ if !is_in_step => {
                Err(self.failure.get_or_init(|| first.unwrap_or_else(out_of_step)).clone().into())
            }
            Some(failure) => Err(failure.into()),
            None => Ok(opened.into_iter().flatten().map(|(_, bytes)| bytes.to_vec()).collect()),
        }
    }
}

impl Communicator {
    /// All processes that `mpirun` has started. MPI ends when the last copy of this is dropped.
    ///
    /// It is an error in a build without the cargo feature `mpi`.
    pub fn world() -> Result<Self> {
        #[cfg(feature = "mpi")]
        {
            let mpi = mpi::Mpi::start()?;
            let (rank, host) = (mpi.rank(), mpi.host());
            Self::new(Box::new(mpi), rank, host)
        }
        #[cfg(not(feature = "mpi"))]
        Err(super::error::InputError::new("this ldcu was built without MPI")
            .help(
                "install an MPI library and libclang (Debian: libopenmpi-dev and libclang-dev), and then \
                 run `cargo install --locked --path . --features mpi` in ldcu's source folder",
            )
            .into())
    }

    #[cfg(any(feature = "mpi", test))]
    fn new(transport: Box<dyn Transport>, rank: usize, host: String) -> Result<Self> {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let cores = status.lines().find(|line| line.starts_with("Cpus_allowed_list"));
        let places =
            transport.all_gather(&encoded(&Place { host, cores: cores.map(str::to_owned) }));
        let places = places.iter().map(|place| decoded(place)).collect::<Result<_>>()?;
        Ok(Self(Some(Arc::new(Group { transport, rank, places, failure: OnceLock::new() }))))
    }

    /// `None` if this process is alone.
    fn group(&self) -> Option<&Group> {
        self.0.as_deref().filter(|group| group.places.len() > 1)
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.group().map_or(1, |group| group.places.len())
    }

    /// This process's number among them, from 0.
    pub fn rank(&self) -> usize {
        self.group().map_or(0, |group| group.rank)
    }

    /// Whether this is process 0, which keeps a run's records and should print its messages.
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// This process's number among those that are `alike` in their place, and their count.
    fn among(&self, alike: fn(&Place, &Place) -> bool) -> [usize; 2] {
        let Some(Group { rank, places, .. }) = self.group() else { return [0, 1] };
        let count =
            |others: &[Place]| others.iter().filter(|other| alike(other, &places[*rank])).count();
        [count(&places[..*rank]), count(places)]
    }

    /// Its number among the processes on its host, and their count.
    pub(crate) fn on_host(&self) -> [usize; 2] {
        self.among(|a, b| a.host == b.host)
    }

    /// Its share of the cores that it may run on.
    pub(crate) fn cores(&self) -> usize {
        let (cores, [number, sharers]) =
            (std::thread::available_parallelism().map_or(1, usize::from), self.among(Place::eq));
        (cores / sharers + usize::from(number < cores % sharers)).max(1)
    }

    /// `outcome`, if every process has succeeded. Otherwise all get the error of the first that has not.
    /// Each process must call it, from the same line.
    #[track_caller]
    pub fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        let Some(group) = self.group() else { return outcome };
        group.meet(Location::caller(), &[], outcome.as_ref().err()).and(outcome)
    }

    /// Each process's `own` value, by rank.
    #[track_caller]
    pub(crate) fn all_gather<T: Message>(&self, own: T) -> Result<Vec<T>> {
        let Some(group) = self.group() else { return Ok(vec![own]) };
        group
            .meet(Location::caller(), &encoded(&own), None)?
            .iter()
            .map(|bytes| decoded(bytes))
            .collect()
    }

    /// Those, merged in that order.
    #[track_caller]
    pub(crate) fn all_reduce<T: Message>(&self, own: T, merge: impl FnMut(T, T) -> T) -> Result<T> {
        Ok(self.all_gather(own)?.into_iter().reduce(merge).expect("there is a process"))
    }

    /// Whether that holds for any process.
    #[track_caller]
    pub(crate) fn any(&self, holds: bool) -> Result<bool> {
        self.all_reduce(holds, |a, b| a | b)
    }

    /// What `work` gives, which only the root does. It must not communicate.
    #[track_caller]
    pub(crate) fn on_root<T: Message>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(group) = self.group() else { return work() };
        let outcome = self.is_root().then(work).transpose();
        let bytes = outcome.iter().flatten().flat_map(encoded).collect::<Vec<_>>();
        decoded(&group.meet(Location::caller(), &bytes, outcome.as_ref().err())?[0])
    }

    /// Lets the root `take` each process's `own` value, by rank. It holds one at a time, so they may be large.
    #[track_caller]
    pub(crate) fn gather<T: Message>(&self, own: T, mut take: impl FnMut(usize, T)) -> Result<()> {
        let Some(group) = self.group() else {
            take(0, own);
            return Ok(());
        };
        group.meet(Location::caller(), &[], None)?;
        if !self.is_root() {
            group.transport.send_to_root(&encoded(&own));
            return Ok(());
        }
        take(0, own);
        let received = (1..self.size()).map(|rank| {
            decoded(&group.transport.receive_from(rank)).map(|value| take(rank, value))
        });
        // Every sender must be relieved, whatever has come of the others.
        received.fold(Ok(()), Result::and)
    }

    /// Sends `edges` to the processes with the next lower and higher rank, and fills `halos` from theirs.
    /// The last process and the first are neighbours too. The `work` that is done meanwhile must not communicate.
    #[track_caller]
    pub(crate) fn exchange<R>(
        &self,
        edges: [&[u8]; 2],
        halos: [&mut [u8]; 2],
        work: impl FnOnce() -> R,
    ) -> Result<R> {
        let Some(group) = self.group() else { return Ok(work()) };
        // Nothing can fail between this and the messages, so each of those will come.
        group.meet(Location::caller(), &[], None)?;
        let neighbours = [self.size() - 1, 1].map(|step| (self.rank() + step) % self.size());
        let is_awaited = &AtomicBool::new(false);
        Ok(std::thread::scope(|scope| {
            scope.spawn(move || group.transport.exchange(neighbours, edges, halos, is_awaited));
            let done = work();
            is_awaited.store(true, Ordering::Relaxed);
            done
        }))
    }
}

impl fmt::Debug for Communicator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "process {} of {}", self.rank(), self.size())
    }
}
