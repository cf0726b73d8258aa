use crate::common::*;

/// The script starts a real one-node Slurm, and kills and requeues a task of the array.
#[test]
fn a_job_array_survives_a_killed_task() {
    let scratch = Scratch::new();
    let input = geng("-c 8");
    scratch.write("graphs.g6", &input);
    let mut script = scratch.command("bash", "");
    let log = run(
        script
            .arg(repository("tests/one-node-slurm.sh"))
            .arg(repository("scripts/slurm-sweep"))
            .env("MONORES", MONORES),
        "",
    );
    assert_eq!(log.code, Some(0), "{}{}", log.stdout, log.stderr);
    assert!(scratch.read("rows.csv") == call("sweep --where reg>1", &input).ok());
    let pieces = [0, 1].map(|k| geng(&format!("7 {k}/2"))).concat();
    assert_eq!(scratch.read("counts.csv"), call("sweep --count-by pdim,reg", pieces).ok());
    let parts = [0, 1].map(|k| call(&format!("generate graphs -n 7 --part {k}/2"), "").ok());
    assert_eq!(scratch.read("family.csv"), call("sweep --count-by pdim,reg", parts.concat()).ok());
    assert_eq!(scratch.read("refusals.log").matches("holds another sweep").count(), 3);

    // The task that was killed says how much it had left to do.
    let log = scratch.read("rows.csv.parts/1.log");
    let redone = log.lines().find_map(|line| {
        line.strip_prefix("Betti numbers: 0 ideals on the GPU, ")?
            .split(' ')
            .next()?
            .parse::<u64>()
            .ok()
    });
    assert!(redone.is_some_and(|count| count < 11_117 / 3), "{log}");
}
