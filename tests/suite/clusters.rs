//! The scripts that `split` writes, under the real GNU parallel and a real Slurm of one node.

use std::net::{Ipv4Addr, TcpListener, ToSocketAddrs};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};

use crate::common::*;
use crate::splitting::four_kinds;

/// The folder of the jobs, whose name must stay text.
const JOBS: &str = "it's {a} $(job)";

/// It stands in for `soq` in the scripts. While `gate` exists, the solver of part 2 gives up and the later ones hang.
const GATED: &str = r#"#!/bin/sh
here=$(dirname "$0")
if [ "$1" = job ] && [ -e "$here/gate" ]; then
    case " $* " in
        *" 3 "* | *" 4 "*) touch "$here/stuck"; exec sleep 600 ;;
        *" 2 "*) exec soq "$@" --solver "sh -c 'echo c UNKNOWN'" ;;
    esac
fi
exec soq "$@"
"#;

/// Its first call hangs, and all later ones are DepQBF.
const HANGING_ONCE: &str = r#"if mkdir hung 2>/dev/null; then echo $$ > hung/id; mv hung/id pid; exec sleep 600; fi
until [ -e pid ]; do sleep 0.1; done
exec depqbf "$1"
"#;

trait Scheduler {
    /// Runs the jobs to their end, and gives whether none is shown as failed.
    fn run(&self, folder: &Folder, flags: &str) -> bool;

    /// Starts the jobs, and stops them all once one is stuck.
    fn interrupt(&self, folder: &Folder);
}

fn script(name: &str) -> String {
    shell_words::quote(&format!("./{JOBS}/{name}")).into_owned()
}

fn split(text: &str, flags: &str) -> Folder {
    let folder = Folder::with(&[("f.soq", text), ("gated", GATED), ("solver", HANGING_ONCE)]);
    std::fs::set_permissions(folder.path("gated"), PermissionsExt::from_mode(0o755)).unwrap();
    assert!(folder.soq(&format!("split f.soq --parts 4 {flags} -o made")).exits(0).err.contains("4 parts"));
    std::fs::rename(folder.path("made"), folder.path(JOBS)).unwrap();
    folder
}

fn join(folder: &Folder, flags: &str) -> Ran {
    folder.soq(&format!("join {} {flags}", shell_words::quote(JOBS)))
}

fn a_resumed_run_gives_the_right_answer(scheduler: &dyn Scheduler) {
    let choosing = "type T = {1..9}\np :: (T)\n|p| = 4.\nmaximize sum{x in p : x mod 3}.\n";
    let only_last = "type T = {1..4}\np :: (T)\nforall q :: (T) : q <= p.\n";
    let kinds = four_kinds();
    for (text, flags, answer) in [
        (kinds[1].0.as_str(), "", "UNSATISFIABLE\n"),
        (kinds[2].0.as_str(), "--format qdimacs", "SATISFIABLE\n"),
        (only_last, "--format qcir", "SATISFIABLE\np = {1; 2; 3; 4}\n"),
        (choosing, "--format soq", "SATISFIABLE\n# objective: 7 (optimal)\n"),
        (choosing, "--count", "3\n"),
    ] {
        let folder = split(text, flags);
        folder.write("gate", "");
        scheduler.interrupt(&folder);
        let (early, pending) = (join(&folder, "").out, join(&folder, "--pending").exits(0).out);
        assert!(pending.contains("2\n3\n4\n") && !early.starts_with(answer), "{text}{early}{pending}");
        std::fs::remove_file(folder.path("gate")).unwrap();
        assert!(scheduler.run(&folder, ""), "{text}");
        let joined = join(&folder, "").exits(0);
        assert!(joined.out.starts_with(answer) && joined.err.is_empty(), "{text}{joined:?}");
    }
}

/// The test hangs if the job whose solver sleeps is not stopped.
fn one_answer_stops_the_other_jobs(scheduler: &dyn Scheduler) {
    let folder = split("type T = {1..9}\np :: (T)\n|p| = 4.\n", "");
    assert!(scheduler.run(&folder, "--solver 'sh solver'"));
    wait_until(|| crate::surroundings::has_ended(&folder.read("pid")));
    assert!(join(&folder, "").exits(0).out.starts_with("SATISFIABLE\np = {"));
    let answers =
        files_under(&folder.path(JOBS)).into_iter().filter(|path| path.extension().is_some_and(|own| own == "out"));
    assert_eq!(answers.count(), 1);
}

struct Parallel;

impl Parallel {
    fn command(flags: &str) -> String {
        format!("export SOQ=$PWD/gated PARALLEL='--jobs 2'; exec {} {flags}", script("parallel.sh"))
    }
}

impl Scheduler for Parallel {
    fn run(&self, folder: &Folder, flags: &str) -> bool {
        folder.shell(&Parallel::command(flags)).code == Some(0)
    }

    fn interrupt(&self, folder: &Folder) {
        let mut running = folder.shell_command(&Parallel::command("")).stderr(Stdio::null()).spawn().unwrap();
        wait_until(|| folder.path("stuck").exists());
        folder.shell(&format!("kill -TERM {}", running.id())).exits(0);
        running.wait().unwrap();
    }
}

#[test]
#[ignore = "needs GNU parallel and DepQBF"]
fn under_gnu_parallel() {
    a_resumed_run_gives_the_right_answer(&Parallel);
    one_answer_stops_the_other_jobs(&Parallel);
}

/// A cluster of its own on the loopback address, with all its state in one temporary folder.
struct Slurm {
    home: Folder,
    daemons: Vec<Child>,
}

impl Slurm {
    fn start() -> Slurm {
        let home = Folder::with(&[("state/keep", ""), ("spool/keep", ""), ("jobs.log", "")]);
        let listeners = [0; 2].map(|_| TcpListener::bind("127.0.0.1:0").unwrap());
        let [controller, node] = listeners.map(|listener| listener.local_addr().unwrap().port());
        let user = home.shell("id -un").out.trim().to_owned();
        // The daemons listen where the host's name leads. If that is not loopback, they get a name that does.
        let host = home.shell("uname -n").out.trim().to_owned();
        let is_local =
            (host.as_str(), 0).to_socket_addrs().is_ok_and(|mut all| all.all(|own| own.ip() == Ipv4Addr::LOCALHOST));
        let (host, wrapper) = match is_local && !host.contains('.') {
            true => (host.as_str(), ""),
            false => ("localhost", "unshare --uts sh -c 'hostname localhost; exec \"$@\"' -"),
        };
        let path = home.path("").display().to_string();
        home.write(
            "slurm.conf",
            format!(
                "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={controller}\nSlurmdPort={node}\n\
                 CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\nAuthInfo=socket={path}munge.socket\n\
                 SlurmUser={user}\nSlurmdUser={user}\nStateSaveLocation={path}state\nSlurmdSpoolDir={path}spool\n\
                 SlurmctldPidFile={path}controller.pid\nSlurmdPidFile={path}node.pid\n\
                 JobCompType=jobcomp/filetxt\nJobCompLoc={path}jobs.log\n\
                 ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nMpiDefault=none\nSlurmdParameters=config_overrides\n\
                 SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\n\
                 SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1\n\
                 NodeName={host} NodeAddr=127.0.0.1 CPUs=2\nPartitionName=all Nodes=ALL Default=YES State=UP\n"
            ),
        );
        home.shell("head -c 128 /dev/urandom > munge.key; chmod 600 munge.key").exits(0);
        let mut slurm = Slurm { home, daemons: Vec::new() };
        slurm.launch(
            "munged --foreground --force --key-file=munge.key --socket=$PWD/munge.socket --pid-file=munge.pid --seed-file=munge.seed",
        );
        wait_until(|| slurm.home.path("munge.socket").exists());
        slurm.launch(&format!("{wrapper} slurmctld -D"));
        slurm.launch(&format!("{wrapper} slurmd -D"));
        wait_until(|| slurm.shell(&slurm.home, "sinfo --noheader --format %t").out == "idle\n");
        slurm
    }

    fn environment(&self) -> String {
        format!("export SLURM_CONF='{}' SOQ=$PWD/gated PATH=$PATH:/usr/sbin", self.home.path("slurm.conf").display())
    }

    fn launch(&mut self, daemon: &str) {
        let script = format!("{}; exec {daemon} >> daemons.log 2>&1", self.environment());
        self.daemons.push(self.home.shell_command(&script).spawn().unwrap());
    }

    fn shell(&self, folder: &Folder, script: &str) -> Ran {
        folder.shell(&format!("{}; {script}", self.environment()))
    }

    fn submit(&self, folder: &Folder, flags: &str) -> String {
        self.shell(folder, &format!("sbatch --parsable {} {flags}", script("slurm.sh"))).exits(0).out.trim().to_owned()
    }

    fn wait(&self) {
        wait_until(|| self.shell(&self.home, "sleep 0.2; squeue --noheader").exits(0).out.is_empty());
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.home.read("daemons.log"));
            self.shell(&self.home, "scancel --me; sleep 2");
        }
        for daemon in self.daemons.iter_mut().rev() {
            let _ = daemon.kill();
            let _ = daemon.wait();
        }
    }
}

impl Scheduler for Slurm {
    fn run(&self, folder: &Folder, flags: &str) -> bool {
        let array = format!("ArrayJobId={} ", self.submit(folder, flags));
        self.wait();
        let log = self.home.read("jobs.log");
        let has_state = |state: &str| log.lines().any(|line| line.contains(&array) && line.contains(state));
        has_state("JobState=COMPLETED") && !has_state("JobState=FAILED")
    }

    fn interrupt(&self, folder: &Folder) {
        let array = self.submit(folder, "");
        wait_until(|| folder.path("stuck").exists());
        self.shell(folder, &format!("scancel {array}")).exits(0);
        self.wait();
    }
}

#[test]
#[ignore = "needs Slurm, MUNGE and DepQBF"]
fn under_slurm() {
    let slurm = Slurm::start();
    a_resumed_run_gives_the_right_answer(&slurm);
    one_answer_stops_the_other_jobs(&slurm);
}
