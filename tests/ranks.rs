//! The tool and the library under `mpirun`, with every rank on this machine's loopback.

use std::path::Path;
use std::process::Command;

use mpi::topology::Color;
use mpi::traits::Communicator;
use tempfile::TempDir;
use unimod::{DetMethod, Options};

const TOOL: &str = env!("CARGO_BIN_EXE_unimod");

/// A hang would show as this limit's status, 124.
const MPIRUN: &str = "timeout 200 mpirun --quiet --oversubscribe --bind-to none --host localhost:5 \
    --mca oob_tcp_if_include lo --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include lo";

/// Runs the tool, with no memory on any rank but 0.
const STARVING: &str = r#"[ $OMPI_COMM_WORLD_RANK = 0 ] || set -- "$@" --memory-limit 1K; exec unimod "$@""#;

#[derive(Debug)]
struct Finished {
    status: i32,
    out: String,
    err: String,
}

/// Runs a line of the shell, in which `ranks` stands for `mpirun`.
fn shell(folder: &TempDir, script: &str) -> Finished {
    let path = format!("{}:{}", Path::new(TOOL).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let output = Command::new("bash")
        .args(["-c", &format!("ranks() {{ {MPIRUN} \"$@\"; }}\n{script}")])
        .current_dir(folder.path())
        .envs([("PATH", &*path), ("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")])
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
}

#[track_caller]
fn output(folder: &TempDir, script: &str) -> String {
    let Finished { status, out, err } = shell(folder, script);
    assert!(status == 0 && err.is_empty(), "{script}: status {status}, {err}");
    out
}

/// A folder with this matrix as `a`, and a right-hand side as `b`.
fn with_matrix(family: &str) -> TempDir {
    let (folder, rows) = (tempfile::tempdir().unwrap(), family.split(' ').nth(1).unwrap());
    output(&folder, &format!("unimod generate {family} > a && unimod generate random {rows} 1 8 2 > b"));
    folder
}

#[test]
fn the_output_is_the_same_on_1_2_and_5_ranks() {
    let jobs = [
        ("random 160 160 300", "det a --method remaindering --json"),
        ("random 200 200 1000", "det < a"),
        ("random 200 200 400", "solve a b"),
        ("random 170 170 8", "inverse a"),
        ("random 60 60 300", "inverse a --json"),
        ("random 300 300 8", "charpoly a"),
        ("low-rank 340 340 170", "minpoly a"),
        ("low-rank 400 400 200", "rank a"),
        ("random 220 330 8", "hnf a --no-reduce --transform u && cat u"),
        ("one-to-n 300", "snf a --method iliopoulos"),
    ];
    for (family, command) in jobs {
        let folder = with_matrix(family);
        let expected = output(&folder, &format!("unimod {command}"));
        for count in [1, 2, 5] {
            let shared = output(&folder, &format!("ranks -n {count} unimod --mpi --threads 1 {command}"));
            assert!(shared == expected, "{command} on {count} ranks");
        }
        // A job too short to be shared would prove nothing. This one is, since a rank with no memory refuses it.
        let starved = shell(&folder, &format!("ranks -n 2 sh -c '{STARVING}' sh --mpi --threads 1 {command}"));
        assert!(starved.status == 2 && starved.err.contains("the limit is"), "{command} stays on rank 0");
    }
}

#[test]
fn ranks_with_other_vector_loops_and_threads_give_the_same_output() {
    let folder = with_matrix("random 200 200 400");
    let tool = "unimod --mpi solve a b";
    let mixed =
        format!("ranks -n 1 {tool} --threads 1 : -n 1 env UNIMOD_SIMD=portable {tool} : -n 1 {tool} --threads 3");
    assert!(output(&folder, &mixed) == output(&folder, "unimod solve a b"));
}

#[test]
fn an_error_on_any_rank_ends_all_with_one_message() {
    let folder = with_matrix("random 160 160 300");
    let tool = "unimod --mpi det a --method remaindering";
    let failures = [
        ("-n 5 unimod --mpi det missing".to_owned(), 2, "cannot read missing"),
        ("-n 5 unimod --mpi det a --no-such-option".into(), 2, "unexpected argument"),
        ("-n 2 unimod --mpi inverse <<< '[[1,2],[2,4]]'".into(), 3, "singular"),
        (format!("-n 3 {tool} : -n 2 {tool} --memory-limit 1K"), 2, "the limit is"),
    ];
    for (arguments, status, cause) in failures {
        let run = shell(&folder, &format!("ranks {arguments}"));
        assert!(run.status == status && run.out.is_empty() && run.err.matches(cause).count() == 1, "{run:?}");
    }
}

#[test]
fn a_killed_rank_ends_all_and_another_number_of_ranks_resumes() {
    let folder = with_matrix("random 250 250 600");
    let tool = "unimod --mpi --threads 1 det a --method remaindering --checkpoint kept";
    let killed = shell(
        &folder,
        &format!(
            "UNIMOD_CHECKPOINT_SECONDS=0.1 ranks -n 5 sh -c 'echo $$ > pid.$OMPI_COMM_WORLD_RANK; exec {tool}' &
             while kill -0 $! && [ $(ls kept 2> /dev/null | grep -c done) -lt 2 ]; do sleep 0.01; done
             kill -9 $(cat pid.3); wait $!"
        ),
    );
    assert!(![0, 124].contains(&killed.status) && killed.out.is_empty(), "{killed:?}");
    let gone = "for try in $(seq 100); do grep -qs '^State:.[^Z]' $(sed 's|.*|/proc/&/status|' pid.*) || exit 0; sleep 0.1; done; false";
    output(&folder, gone);
    let resumed = shell(&folder, &format!("ranks -n 2 {tool} --explain"));
    assert!(resumed.out == output(&folder, "unimod det a"), "{}", resumed.err);
    assert!(resumed.err.contains("records taken up") && !resumed.err.contains(": 0 records"), "{}", resumed.err);
}

#[test]
fn the_library_takes_the_caller_s_communicators() {
    let this = std::env::current_exe().unwrap();
    let script = format!("ranks -n 5 '{}' --ignored --exact two_halves_of_the_world", this.display());
    assert_eq!(output(&tempfile::tempdir().unwrap(), &script).matches("1 passed").count(), 5);
}

#[test]
#[ignore = "the test above runs it on each rank"]
fn two_halves_of_the_world() {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).unwrap();
    let colour = universe.world().rank() % 2;
    let half = universe.world().split_by_color(Color::with_value(colour)).unwrap();
    let options = Options::new().threads(1).det_method(DetMethod::Remaindering);
    // A second computation finds nothing left of the first.
    for bits in [300, 350] {
        let a = unimod::families::generate("random", &[160, 160, bits, colour as u64], &options).unwrap();
        let det = unimod::on_ranks(&half, &options, |options| a.det_with(options)).unwrap();
        assert_eq!(det.map(|det| det.into_value()), (half.rank() == 0).then(|| a.det().unwrap()));
    }
}
