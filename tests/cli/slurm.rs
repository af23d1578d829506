//! `batch` in Slurm's environment, with scripts in place of its commands. `tests/system` has the real ones.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::support::*;

const QUICK: &str = "[set]\noutput.report = false\n";

/// The exit code, and all that `batch` prints.
fn batch(scratch: &Scratch, flags: &str, variables: &[(&str, &str)]) -> (i32, String) {
    let mut command = scratch.command(&format!("batch batch.toml --out out {flags}"));
    let output = command.env("PATH", scratch.path("bin")).envs(variables.iter().copied()).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn an_interactive_shell_runs_the_whole_and_a_rank_says_why_it_does_not() {
    let step = [("SLURM_PROCID", "0"), ("SLURM_STEP_NUM_TASKS", "4"), ("PMI_RANK", "0"), ("PMI_SIZE", "4")];
    let scratch = season(3, QUICK);
    let (_, said) = batch(&scratch, "-q", &step[..2]);
    assert!(said.contains("running 1 of the 3 jobs: share 1/4, since SLURM_PROCID=0"), "{said}");
    let (_, said) =
        batch(&scratch, "-q", &[&step[..], &[("SLURM_PTY_PORT", "40000"), ("SLURM_TASK_PID", "1")]].concat());
    assert!(said.contains("3 jobs, 3 done") && !said.contains("share"), "{said}");
}

#[test]
fn the_cluster_that_took_the_array_is_the_one_that_is_asked() {
    let scratch = season(2, "[slurm]\npartition = 'short'\noptions = ['--clusters=east,west']");
    for (program, reply) in [
        ("sbatch", "echo 'Welcome'; echo '71;west'"),
        ("squeue", "echo '71 PENDING'; echo '71 COMPLETED'"),
        ("scontrol", "echo 'MaxArraySize = 1'"),
    ] {
        scratch.write(
            &format!("bin/{program}"),
            format!("#!/bin/sh\necho {program} \"$@\" $SQUEUE_STATES >>calls\n{reply}\n"),
        );
        std::fs::set_permissions(scratch.path(format!("bin/{program}")), std::fs::Permissions::from_mode(0o755))
            .unwrap();
    }
    let variables = [("SQUEUE_STATES", "inherited"), ("SBATCH_PARTITION", "long")];
    let (code, said) = batch(&scratch, "--slurm", &variables);
    assert!(code == 0 && said.contains("1 tasks of Slurm job 71 on west"), "{said}");
    let (code, said) = batch(&scratch, "--slurm", &variables);
    assert!(code == 1 && said.contains("in the queue: 1 pending\n"), "{said}");
    let calls = scratch.read("calls");
    let [east, _, array, collect, queue] = calls.lines().collect::<Vec<_>>()[..] else { panic!("{calls}") };
    assert!(east.starts_with("scontrol --clusters=east ") && array.contains(" --partition=short "), "{calls}");
    assert!(collect.contains("--dependency=afterany:71 --clusters=west"), "{calls}");
    assert!(queue.contains(" --all ") && queue.ends_with("--clusters=west"), "{calls}");
}
