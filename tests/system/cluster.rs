//! Batches under the real Slurm and Open MPI, on this machine alone.

use std::process::Command;
use std::time::Duration;

use crate::support::*;

const BINARY: &str = env!("CARGO_BIN_EXE_seistomo");

/// What a shell command prints; it must succeed.
fn shell(scratch: &Scratch, script: &str) -> String {
    // Without it, Slurm's commands would look for a cluster on the network, or find the user's own.
    assert!(std::env::var_os("SEISTOMO_TEST_CLUSTER").is_some(), "run these with scripts/test-system");
    let output = Command::new("sh").args(["-c", script, BINARY]).current_dir(scratch.path("")).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn wait_until(what: &str, done: impl Fn() -> bool) {
    let waiting = |_| {
        std::thread::sleep(Duration::from_millis(100));
        done()
    };
    assert!((0..3000).any(waiting), "gave up waiting for {what}");
}

fn column(scratch: &Scratch, out: &str, name: &str) -> Vec<String> {
    scratch.rows(&format!("{out}/summary.csv")).into_iter().map(|mut row| row.remove(name).unwrap()).collect()
}

#[test]
fn a_cancelled_task_is_reported_and_only_its_jobs_are_submitted_again() {
    let scratch = Scratch::with(
        "my batch.toml",
        "jobs = ['line.sgt']\n[sweep]\ninversion.damping = [9, 10, 11, 12, 13, 14]\n[slurm]\npartition = 'test'\ntime = '10:00'\nmemory = '300M'\nmax_running = 1",
    );
    scratch.copy(&repository("configs/hillside.sgt"), "line.sgt");
    let batch = |flags: &str| {
        shell(
            &scratch,
            &format!("\"$0\" batch 'my batch.toml' --set grid.cell_size=1 --set output.report=false {flags}"),
        )
    };
    let finished = || {
        wait_until("the queue to empty", || {
            shell(&scratch, "squeue --noheader --name seistomo,seistomo-summary").is_empty()
        })
    };

    // The cluster's MaxArraySize is 4.
    assert!(batch("--out 'the out' --slurm").contains("6 jobs as 4 tasks"));
    assert!(batch("--out 'the out' --status").contains("in the queue"));
    assert!(batch("--out 'the out' --slurm 2>&1; test $? = 1").contains("in the queue"));
    wait_until("the first job", || scratch.path("the out/line_damping=9/status.json").exists());
    let array = scratch.read("the out/slurm/submitted.txt");
    shell(&scratch, &format!("scancel {0}_0 {0}_3", array.trim()));
    finished();
    assert_eq!(column(&scratch, "the out", "status"), ["done", "done", "done", "failed", "failed", "done"]);
    assert!(scratch.read(&format!("the out/slurm/task-{}_0.log", array.trim())).contains("stopped by a signal"));

    let seconds = column(&scratch, "the out", "seconds");
    assert!(batch("--out 'the out' --slurm").contains("2 jobs as 2 tasks"));
    finished();
    assert_eq!(column(&scratch, "the out", "seconds")[..3], seconds[..3]);
    batch("--out local");
    assert_eq!(column(&scratch, "the out", "rms"), column(&scratch, "local", "rms"));
}

#[test]
fn each_rank_takes_its_own_share() {
    let scratch = season(5, "[set]\noutput.report = false");
    scratch.ok("batch batch.toml --out local");
    let mpirun = "mpirun --allow-run-as-root --oversubscribe --host localhost:2 --mca oob_tcp_if_include lo -np 2";
    for (out, launcher) in [("srun", "srun --overcommit --mem=300M --ntasks 2"), ("mpi", mpirun)] {
        let output = shell(&scratch, &format!("{launcher} \"$0\" batch batch.toml --out {out}"));
        assert!(output.contains("3 jobs, 3 done\n") && output.contains("2 jobs, 2 done\n"), "{output}");
        assert_eq!(column(&scratch, out, "rms"), column(&scratch, "local", "rms"));
    }
    // A script that was given two tasks but runs the command once must do every job.
    shell(
        &scratch,
        "sbatch --wait --overcommit --mem=300M --ntasks 2 --job-name whole --wrap \"$0 batch batch.toml --out script\"",
    );
    assert_eq!(column(&scratch, "script", "rms"), column(&scratch, "local", "rms"));
}

#[test]
fn threads_follow_the_flag_the_scheduler_and_the_affinity() {
    let scratch = Scratch::new();
    // The process waits for its input with its threads started: the main one, and the pool.
    let threads = |launcher: &str, flags: &str| {
        let script = format!(
            "mkfifo in; {launcher} \"$0\" check in {flags} 2>/dev/null & exec 3>in; ls /proc/$!/task | wc -l; exec 3>&-; wait; rm in"
        );
        shell(&scratch, &script).trim().parse::<usize>().unwrap() - 1
    };
    let first_core = "taskset -c $(taskset -pc $$ | sed 's/.*: //; s/[-,].*//')";
    assert_eq!(
        [
            threads("SLURM_CPUS_PER_TASK=1", ""),
            threads(first_core, ""),
            threads("SLURM_CPUS_PER_TASK=1", "--threads 3")
        ],
        [1, 1, 3]
    );
}

#[test]
fn the_batch_file_wins_over_the_environment_and_a_waiting_array_is_always_seen() {
    let scratch = season(2, "[slurm]\npartition = 'hidden'\ntime = '7:00'\noptions = ['--job-name=waiting']");
    let misleading = "SBATCH_PARTITION=test SBATCH_TIMELIMIT=1 SBATCH_ARRAY_INX=0-3 SBATCH_WAIT=1 SQUEUE_PARTITION=test \
                      SQUEUE_STATES=RUNNING SQUEUE_NAMES=other";
    let submit = format!("{misleading} \"$0\" batch batch.toml --out out --slurm");
    shell(&scratch, &submit);
    let queue = shell(&scratch, "squeue --noheader --all --array --name waiting --format '%P %l'");
    let again = shell(&scratch, &format!("{submit} 2>&1; scancel --name waiting"));
    assert_eq!(queue, "hidden 7:00\n".repeat(3));
    assert!(again.contains("in the queue: 2 pending"), "{again}");
}

#[test]
fn an_interactive_shell_of_several_tasks_runs_the_whole_batch() {
    let scratch = season(3, "[set]\noutput.report = false");
    // Only the first task has the terminal, so only its shell gets commands.
    let typed = format!(
        "[ -t 0 ] || exit 0\n{BINARY} batch batch.toml --out whole\nsrun --overlap --overcommit --ntasks 2 {BINARY} batch batch.toml --out step >step.log 2>&1 </dev/null\n"
    );
    scratch.write("typed.sh", typed);
    shell(
        &scratch,
        "script --quiet --return --command 'srun --overcommit --mem=300M --ntasks 2 --pty sh typed.sh' /dev/null",
    );
    assert_eq!(column(&scratch, "whole", "status"), ["done"; 3]);
    let said = scratch.read("step.log");
    assert!(said.contains("share 1/2") && said.contains("share 2/2"), "{said}");
}
