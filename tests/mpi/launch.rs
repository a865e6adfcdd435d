//! Starts the program under `mpirun`, and has the cases that it runs.

use std::process::Command;

use crate::support::{Outcome, Process, Sandbox};

/// Each process notes its id in the file `pid.RANK`, and runs its `$SETUP` before the program.
const WRAPPER: &str = "rank=${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; echo $$ > pid.$rank; eval \"$SETUP\"; exec $BEFORE \"$@\"";

impl Sandbox {
    /// `setup` is a line of shell, which may look at `$rank`.
    pub fn launch(&self, processes: usize, setup: &str, line: &str) -> Process {
        let mut command = Command::new(std::env::var("MPIRUN").unwrap_or("mpirun".to_owned()));
        command.current_dir(self.path("")).env("SETUP", setup);
        // Open MPI asks for these before it runs as root, or on fewer cores than processes.
        for name in [
            "ALLOW_RUN_AS_ROOT",
            "ALLOW_RUN_AS_ROOT_CONFIRM",
            "MCA_rmaps_base_oversubscribe",
            "MCA_mpi_yield_when_idle",
        ] {
            command.env(format!("OMPI_{name}"), "1");
        }
        // Its search for fast networks takes a second.
        command.env("OMPI_MCA_pml", "ob1").env("OMPI_MCA_btl", "self,vader");
        command.args([
            "-n",
            &processes.to_string(),
            "bash",
            "-c",
            WRAPPER,
            "-",
            env!("CARGO_BIN_EXE_ldcu"),
        ]);
        Process::spawn(command.args(line.split_whitespace()).arg("--mpi"))
    }

    pub fn mpirun(&self, processes: usize, line: &str) -> Outcome {
        self.launch(processes, "", line).finish().into()
    }

    pub fn pid(&self, rank: usize) -> String {
        self.text(&format!("pid.{rank}")).trim().to_owned()
    }
}

pub fn signal(name: &str, pid: &str) {
    // The process may have ended by itself.
    let _ = Command::new("bash").args(["-c", &format!("kill -{name} {pid}")]).output();
}

/// A case with nearly every feature, and with these `sides` across its last axis, whose 23 cells no count
/// of processes divides. Its gas flies apart so fast that steps are retried. A body reaches across each cut.
pub fn crowded(is_3d: bool, sides: [&str; 2]) -> String {
    let (grid, vector, across, [low, high]) = match is_3d {
        true => ("z = [0, 1], cells = [18, 7, 23]", ", 0.3", "z", ["back", "front"]),
        false => ("cells = [35, 23]", "", "y", ["bottom", "top"]),
    };
    let (velocity, walls) =
        if is_3d { ("v = 0.3, w", "bottom = 'wall'\ntop = 'far-field'") } else { ("v", "") };
    // Gravity is weak, so that a scale height of so cold a gas spans many cells.
    let pull = if is_3d { ", 0.02" } else { "" };
    format!(
        "t_end = 0.12\ncfl = 1\ntracers = ['dye', 'ink']\ngravity = ['-S/50', '-(1 + x)/50'{pull}]\n\
         grid = {{ x = [0, 1], y = [0, 1], {grid} }}\nexact.rho = '1 + S'\n\
         probe = [{{ name = 'a', at = [0.3, 0.5{vector}] }}, {{ name = 'b', at = [0.9, 0.99{vector}] }}]\n\
         initial = [{{ rho = '1 + x*S', u = '4*sign(x - 0.4) + x*S', {velocity} = '3*sign(S - 0.6) + x*S', p = 0.01, dye = 'S' }},\n\
         {{ where = 'hypot(x - 0.2, S - 0.49) < 0.08', mass = 0.02, energy = 0.003, ink = 1 }}]\n\
         source = [{{ where = 'x > 0.8', relax = '3*S' }}, {{ heat = '0.01*rho*S' }}]\n\
         obstacle = [{{ name = 'rod', where = 'abs(x - 0.62 - S/9) < 0.06 and abs(S - 0.5) < 0.4 and y > 0.2', wall = 'staircase' }},\n\
         {{ name = 'lid', where = 'abs(x - 0.3) < 0.1 and (S > 0.95 or S < 0.05 and x < 0.3)', wall = 'staircase' }}]\n\
         [boundary]\nleft = {{ rho = '1 + S^2', u = 1, {velocity} = 'S + t', p = 0.02, ink = 'S' }}\nright = 'far-field'\n\
         {walls}\n{low} = {}\n{high} = {}\n",
        sides[0], sides[1]
    )
    .replace('S', across)
}

pub const PERIODIC: [&str; 2] = ["'periodic'"; 2];
pub const OPEN: [&str; 2] = ["{ kind = 'outlet', p = 0.02 }", "'far-field'"];
