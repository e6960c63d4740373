//! `solve --backend mpi` under Open MPI's `mpirun`.

use rayon::prelude::*;

use crate::*;

/// A hang ends by the time-out, with another status than any test expects.
const MPIRUN: &str = "--allow-run-as-root --oversubscribe --bind-to none --quiet --timeout 120 \
    --mca pml ob1 --mca btl self,vader --mca mpi_yield_when_idle 1";

fn runs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/runs")
}

/// `mpirun` with a group of ranks in each folder, as if on machines that share no files.
fn job(groups: &[(usize, &Path)], arguments: &str) -> Command {
    // Jobs that start together race to make the default folder for their temporary files.
    static JOBS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    let number = JOBS.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("mpi-{number}"));
    let mut command = Command::new("mpirun");
    command.args(MPIRUN.split_whitespace()).args(["--mca", "orte_tmpdir_base"]).arg(scratch);
    for (index, (ranks, folder)) in groups.iter().enumerate() {
        command.args((index > 0).then_some(":")).args(["-n", &ranks.to_string(), "--wdir"]);
        command.arg(folder).arg(env!("CARGO_BIN_EXE_proxnet"));
        command.args(arguments.split_whitespace()).args(["--backend", "mpi"]);
    }
    // With epoll, mpirun's libevent now and then warns of a closed socket, among the ranks' lines.
    command.env("EVENT_NOEPOLL", "1").stdin(Stdio::null());
    command
}

fn mpirun(ranks: usize, folder: &Path, arguments: &str) -> Finished {
    finish(&mut job(&[(ranks, folder)], arguments))
}

#[track_caller]
fn assert_same_as_local(ranks: usize, folder: &Path, arguments: &str) -> Value {
    let local = proxnet_in(folder, arguments);
    let (status, shared) = (local.status.expect("a status"), mpirun(ranks, folder, arguments));
    let result = shared.json(status);
    assert_eq!(result["ranks"], if arguments.contains("subspace") { 1 } else { ranks });
    assert_eq!(without_timing(result.clone()), without_timing(local.json(status)), "{arguments}");
    assert_eq!(shared.stderr, local.stderr, "rank 0 alone prints");
    result
}

#[track_caller]
fn assert_one_error(finished: &Finished, cause: &str) {
    finished.assert_refused(cause);
    assert_eq!(finished.stderr.matches("error:").count(), 1, "{}", finished.stderr);
}

#[test]
fn every_algorithm_gives_the_local_bits_on_1_to_4_ranks() {
    let algorithms = algorithms();
    assert!(algorithms.len() >= 26);
    let check = |name: &String| {
        let arguments = format!("solve smooth.toml --json --iterations 45 --algorithm {name}");
        (1..=4).for_each(|ranks| drop(assert_same_as_local(ranks, &runs(), &arguments)));
    };
    // A job mostly waits for mpirun, so more of them run at once than there are cores.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(8).build().expect("threads");
    pool.install(|| algorithms.par_iter().for_each(check));
}

#[test]
fn other_networks_and_forms_give_the_local_bits() {
    for (spec, options) in [
        ("digraph", "--algorithm sonata"),
        ("sequence", "--algorithm push-diging"),
        ("failures", "--algorithm aug-dgm"),
        ("single-rows", "--algorithm nestt-e"),
        ("channel", "--algorithm dsgd"),
        ("channel", "--algorithm asy-sonata"),
        ("typed", "--algorithm noisy"),
        ("partial", ""),
        ("subspace", ""),
        ("few-agents", "--algorithm prox-pda --certify"),
    ] {
        let arguments = format!("solve {spec}.toml --json --iterations 200 {options}");
        assert_same_as_local(3, &runs(), &arguments);
    }
}

#[test]
fn threads_work_inside_a_rank() {
    let rows = read(runs().join("rows.csv"));
    let (header, rows) = rows.split_once('\n').expect("a header");
    let folder = folder_with(&[("long.csv", &format!("{header}\n{}", rows.repeat(4000)))]);
    let arguments = "solve --data long.csv --loss logistic --json --iterations 20 --threads 2";
    assert_eq!(assert_same_as_local(2, folder.path(), arguments)["threads"], 2);
}

/// The cost model of docs/mpi.md.
#[test]
fn the_traffic_is_that_of_the_model() {
    let (d, iterations) = (4, 30);
    for (network, algorithm, messages, numbers) in [
        ("--topology ring", "extra", 2 * 3, 2 * 3 * d),
        ("--topology ring", "sonata", 2 * 3, 2 * 3 * (2 * d + 1)),
        ("--topology ring", "aug-dgm", 2 * 2 * 3, 2 * 2 * 3 * d),
        ("--topology complete", "extra", 3 * 2, 10 * 2 * d),
        ("", "gadmm", 2 * 2, 2 * 2 * d),
        ("", "proximal-gradient", 2 * 2, 2 * 2 * d),
    ] {
        let arguments = format!(
            "solve --data rows.csv --loss logistic --intercept --json --tolerance 0 {network} --algorithm {algorithm} --iterations {iterations}"
        );
        let traffic = &mpirun(3, &runs(), &arguments).json(0)["traffic"];
        let expected = json!([iterations * messages, iterations * 8 * numbers]);
        assert_eq!(json!([traffic["messages"], traffic["bytes"]]), expected, "{algorithm}");
    }
    // In three cycles over the agents the centre changes rank 8 times, with z and the table's sum.
    let arguments = "solve --data rows.csv --loss logistic --intercept --json --tolerance 0";
    let cyclic =
        mpirun(3, &runs(), &format!("{arguments} --algorithm iag --iterations 30")).json(0);
    assert_eq!(cyclic["traffic"]["messages"], 8);
    assert_eq!(cyclic["traffic"]["bytes"], json!(8 * 8 * 2 * d));

    for (algorithm, vectors) in [("sgd", 1), ("nestt-g", 4), ("nestt-e", 4)] {
        let arguments = format!("{arguments} --algorithm {algorithm} --iterations 30");
        let traffic = &mpirun(3, &runs(), &arguments).json(0)["traffic"];
        let messages = traffic["messages"].as_u64().expect("a count");
        assert!((1..=30).contains(&messages), "{algorithm}: {messages}");
        assert_eq!(traffic["bytes"], messages * 8 * vectors * d, "{algorithm}");
    }

    // Ten more iterations add one test for a stop, and no other collective.
    let collectives = |iterations: u64| {
        let result = mpirun(2, &runs(), &format!("{arguments} --iterations {iterations}")).json(0);
        result["traffic"]["collectives"].as_u64().expect("a count")
    };
    assert_eq!([collectives(19), collectives(21) - 3], [collectives(11); 2]);
}

/// Two machines, each with the spec and the files of its own two agents.
fn two_machines() -> [TempDir; 2] {
    let spec = "[problem]\nloss = \"least-squares\"\nstandardize = true\ndata = [\"0.csv\", \"1.csv\", \"2.csv\", \"3.csv\"]\n";
    [
        folder_with(&[("spec.toml", spec), ("0.csv", "x,y\n1,2\n2,3\n"), ("1.csv", "x,y\n4,4\n")]),
        folder_with(&[("spec.toml", spec), ("2.csv", "x,y\n0,1\n"), ("3.csv", "x,y\n5,7\n3,3\n")]),
    ]
}

#[test]
fn a_rank_opens_only_its_own_files_and_a_bad_one_ends_the_job() {
    let [first, second] = two_machines();
    let (first, second) = (first.path(), second.path());
    let solve =
        || finish(&mut job(&[(1, first), (1, second)], "solve spec.toml --json --out saved"));
    let result = solve().json(0);
    assert!(first.join("saved/result.json").exists() && !second.join("saved").exists());

    let (spec, table) = (read(second.join("spec.toml")), read(second.join("3.csv")));
    fs::write(second.join("3.csv"), "x,y\n5,7\n3\n").expect("a file");
    assert_one_error(&solve(), "3.csv, line 3");
    fs::write(second.join("3.csv"), table).expect("a file");
    fs::write(second.join("spec.toml"), format!("seed = 2\n{spec}")).expect("a file");
    assert_one_error(&solve(), "differs between rank 0 and rank 1");
    fs::remove_file(second.join("spec.toml")).expect("a file");
    assert_one_error(&solve(), "spec.toml");
    assert_one_error(&mpirun(3, first, "solve spec.toml --no-such-option"), "--no-such-option");

    for (folder, rows) in [(first, "1,2\n2,3\n"), (second, "2,3\n1,2\n")] {
        fs::write(folder.join("one.csv"), rows).expect("a file");
    }
    let mut unlike = job(&[(1, first), (1, second)], "solve --data one.csv --loss least-squares");
    assert_one_error(&finish(&mut unlike), "one.csv: this file differs");

    for name in ["2.csv", "3.csv"] {
        fs::copy(second.join(name), first.join(name)).expect("a copy");
    }
    let local = proxnet_in(first, "solve spec.toml --json").json(0);
    assert_eq!(without_timing(result), without_timing(local));
}

#[test]
fn a_divergence_ends_the_job_as_it_ends_a_local_run() {
    let spec =
        read(runs().join("few-agents.toml")) + "[[algorithms]]\nname = \"extra\"\nstep = 9.0\n";
    let folder = folder_with(&[("spec.toml", &spec)]);
    let result = assert_same_as_local(2, folder.path(), "solve spec.toml --json");
    assert_eq!(result["status"], "diverged");
}

#[cfg(target_os = "linux")]
#[test]
fn a_job_that_loses_a_rank_resumes_on_another_number_of_them() {
    let state = folder_with(&[]);
    let (file, run) =
        (state.path().join("checkpoint.bin"), "solve smooth.toml --json --tolerance 0");
    let saved = format!("{run} --algorithm dsg --checkpoint {} --resume", state.path().display());
    for (ranks, victim) in [(3, 2), (2, 0)] {
        let before = fs::read(&file).ok();
        let endless = format!("{saved} --checkpoint-every 0 --iterations 1000000000");
        let mut launcher = job(&[(ranks, &runs())], &endless);
        let mut launcher = launcher.stderr(Stdio::null()).spawn().expect("mpirun starts");
        while fs::read(&file).ok() == before {
            assert_eq!(launcher.try_wait().expect("a status"), None);
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        let children = read(format!("/proc/{0}/task/{0}/children", launcher.id()));
        let victim = children.split_whitespace().nth(victim).expect("a rank");
        send_signal("KILL", victim);
        assert_eq!(launcher.wait().expect("the job ends").code(), Some(128 + 9));
    }
    let reached = &mpirun(1, &runs(), &format!("{saved} --iterations 0")).json(0)["iterations"];
    let reached = reached.as_u64().filter(|&count| count > 0).expect("progress");
    let end = format!("--iterations {}", reached + 300);
    let whole = proxnet_in(&runs(), &format!("{run} --algorithm dsg {end}")).json(0);
    let resumed = mpirun(4, &runs(), &format!("{saved} {end}")).json(0);
    assert_eq!(without_timing(resumed), without_timing(whole));
}
