//! The only code that names MPI.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use mpi::Threading;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::request::{Request, Scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use super::transport::Transport;
use crate::basics::error::{Error, Result};

/// MPI counts bytes in an `int`, so a halo may take several messages.
const LONGEST_MESSAGE: usize = 1 << 30;
/// Between looks at a halo that is on its way. Most libraries move it on only while they are asked.
const PAUSE: Duration = Duration::from_micros(100);
/// The tags of what goes to the lower neighbour, to the higher one, and to the root.
const DOWNWARDS: i32 = 0;
const UPWARDS: i32 = 1;
const TO_ROOT: i32 = 2;

/// MPI ends with it, unless the program had started MPI itself.
pub struct Mpi(#[expect(dead_code, reason = "it acts when it is dropped")] Option<Universe>);

fn world() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

/// MPI's own wait may spin, and so starve another process or thread on the same core.
fn wait<'a, D: ?Sized>(mut request: Request<'a, D, impl Scope<'a>>, is_urgent: impl Fn() -> bool) {
    while let Err(pending) = request.test() {
        request = pending;
        if is_urgent() { std::thread::yield_now() } else { std::thread::sleep(PAUSE) }
    }
}

impl Mpi {
    pub fn start() -> Result<Self> {
        let refusal = |cause: &str| Err(Error::Device(cause.to_owned()));
        if mpi::environment::is_finalized() {
            return refusal("MPI has ended, and cannot start again in this process");
        }
        let mpi = Self(mpi::initialize_with_threading(Threading::Serialized).map(|(own, _)| own));
        if mpi::environment::threading_support() < Threading::Serialized {
            return refusal(
                "this MPI library does not let threads take turns (MPI_THREAD_SERIALIZED)",
            );
        }
        Ok(mpi)
    }

    pub fn rank(&self) -> usize {
        world().rank() as usize
    }

    pub fn host(&self) -> String {
        mpi::environment::processor_name().unwrap_or_default()
    }
}

impl Drop for Mpi {
    /// The others would wait for ever for a process that has panicked.
    fn drop(&mut self) {
        if std::thread::panicking() {
            world().abort(1);
        }
    }
}

impl Transport for Mpi {
    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut counts = vec![0; world().size() as usize];
        let count = i32::try_from(bytes.len()).expect("what is gathered is far below 2 GiB");
        mpi::request::scope(|scope| {
            wait(world().immediate_all_gather_into(scope, &count, &mut counts[..]), || true);
        });
        let starts = counts.iter().scan(0i32, |end, &count| {
            let next = end.checked_add(count).expect("what is gathered is far below 2 GiB");
            Some(std::mem::replace(end, next))
        });
        let starts = Vec::from_iter(starts);
        let mut all = vec![0; counts.iter().sum::<i32>() as usize];
        let mut parts = PartitionMut::new(&mut all[..], &counts[..], &starts[..]);
        mpi::request::scope(|scope| {
            wait(world().immediate_all_gather_varcount_into(scope, bytes, &mut parts), || true);
        });
        let part =
            |(&start, &count): (&i32, &i32)| all[start as usize..][..count as usize].to_vec();
        starts.iter().zip(&counts).map(part).collect()
    }

    fn send_to_root(&self, bytes: &[u8]) {
        // Synchronous, so that the root never has to hold the messages of all at once.
        world().process_at_rank(0).synchronous_send_with_tag(bytes, TO_ROOT);
    }

    fn receive_from(&self, rank: usize) -> Vec<u8> {
        world().process_at_rank(rank as i32).receive_vec_with_tag(TO_ROOT).0
    }

    fn exchange(
        &self,
        neighbours: [usize; 2],
        edges: [&[u8]; 2],
        halos: [&mut [u8]; 2],
        is_awaited: &AtomicBool,
    ) {
        let world = world();
        let neighbours = neighbours.map(|rank| world.process_at_rank(rank as i32));
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for ((from, halo), tag) in neighbours.iter().zip(halos).zip([UPWARDS, DOWNWARDS]) {
                let pieces = halo.chunks_mut(LONGEST_MESSAGE);
                requests.extend(
                    pieces.map(|piece| from.immediate_receive_into_with_tag(scope, piece, tag)),
                );
            }
            for ((to, edge), tag) in neighbours.iter().zip(edges).zip([DOWNWARDS, UPWARDS]) {
                let pieces = edge.chunks(LONGEST_MESSAGE);
                requests.extend(pieces.map(|piece| to.immediate_send_with_tag(scope, piece, tag)));
            }
            for request in requests {
                wait(request, || is_awaited.load(Ordering::Relaxed));
            }
        });
    }
}
