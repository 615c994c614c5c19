use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use proptest::{prop_assert_eq, proptest};
use rand::RngExt;

use super::*;
use crate::context::Run;
use crate::modular::iliopoulos::factors_modulo;
use crate::modular::{Arithmetic, FloatRing, Pluq, Ring};
use crate::testing::calls::CALLS;
use crate::testing::ranks::on_threads;
use crate::testing::{any_matrix, any_sparse, cases, low_rank, random_matrix, rng, with_run};
use crate::tuning::tasks::{CHEAP_BYTES_A_SECOND, CHECKPOINT_INTERVAL, SAVED_STRIP};
use crate::{Error, IntMatrix, Integer, Options, Outcome, Result, SparseMatrix};

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn values_come_back_whole_and_not_from_a_part(a in any_matrix(6), b in any_sparse(6), x: i64, y: u64, cut: usize) {
        let value = (a, b, (x, y, Integer::from(x)), vec![Some(-0.5), None], "é".to_string());
        let bytes = encoded(&value);
        prop_assert_eq!(decoded(&bytes), Some(value));
        type Value = (IntMatrix, SparseMatrix, (i64, u64, Integer), Vec<Option<f64>>, String);
        prop_assert_eq!(decoded::<Value>(&bytes[..cut % bytes.len()]), None);
    }
}

#[test]
fn the_encoding_is_the_documented_one() {
    let long = -Integer::ONE.shifted_left(64);
    let expected = [&[0xac, 0x02, 0x0a, 0x0b][..], &[0; 8], &1u64.to_le_bytes(), &[1, b'a']].concat();
    assert_eq!(encoded(&(300usize, Integer::from(-3), long, "a")), expected);
}

#[test]
fn a_value_is_decoded_from_its_pieces_unless_there_is_no_room_and_all_of_them_are_taken() {
    let value = (random_matrix(300, 300, 20, &mut rng(1)), random_matrix(30, 30, 5000, &mut rng(2)), "end".to_string());
    let mut pieces = Vec::new();
    encoding::stream(&value, &mut |piece| pieces.extend((!piece.is_empty()).then(|| piece.to_vec())));
    let (slots, length) = (8 * (300 * 300 + 30 * 30), pieces.concat().len());
    assert!(pieces.len() > 2);
    // There is too little for the first matrix's slots, and then for the limbs of the second.
    for (room, fits) in [(slots, false), (slots + length, false), (slots + 2 * length, true)] {
        let mut left = pieces.iter().cloned().chain([Vec::new()]);
        let source = &mut |piece: &mut Vec<u8>| *piece = left.next().unwrap();
        let mut input = Decoder::of_pieces(source, room);
        assert!(input.take() == fits.then(|| value.clone()));
        assert_eq!(input.finish() <= room, fits);
        assert_eq!(left.next(), None);
    }
}

#[test]
fn results_come_back_from_their_pieces_but_not_too_many_or_a_torn_one() {
    let (values, mut pieces) = (Vec::from_iter((0..40).map(|k| Integer::from(7).pow(9 * k))), Vec::new());
    let last = encoded_in_pieces(values.clone(), 200, |piece| pieces.push(piece));
    pieces.push(last);
    let decode = encoding::decoded_piece::<Integer>;
    assert!(pieces.len() > 5 && pieces.iter().flat_map(|piece| decode(piece, 40).unwrap()).eq(values));
    assert_eq!((decode(&pieces[0], 2), decode(&pieces[0][..pieces[0].len() - 1], 40)), (None, None));
}

#[test]
fn what_a_guess_has_proved_keeps_its_number() {
    use crate::solve::Proved;
    assert_eq!(decoded(&encoded(&(false, true))), Some((Proved::Nothing, Proved::Denominator)));
    assert_eq!((encoded(&Proved::Order), decoded::<Proved>(&[3])), (vec![2], None));
}

#[test]
fn portions_cover_a_long_list_and_shrink_and_a_short_list_has_none() {
    let portions = |count, ranks, unit, work| with_run(|run| Ok(list::Portions::of(count, ranks, unit, work, run)));
    for (count, ranks, unit) in [(48, 2, 1), (128_338, 2, 16), (1_000_003, 64, 32)] {
        let lengths: Vec<usize> = portions(count, ranks, unit, 1e9).unwrap().collect();
        assert!(lengths.iter().sum::<usize>() == count && lengths.iter().rev().is_sorted());
        assert!(lengths.iter().rev().skip(1).all(|length| length % unit == 0));
        assert!(lengths[0] <= count / ranks / 4 && lengths[lengths.len() - 2] <= count / ranks / 24);
    }
    assert!(portions(47, 2, 1, 1e9).is_none() && portions(700, 2, 16, 1e9).is_none());
    assert!(portions(100_000, 2, 1, 100.0).is_none() && portions(100_000, 2, 1, 0.0).is_none());
}

#[test]
fn a_plan_that_ends_early_has_none_of_the_later_choices() {
    let choices = |bytes: Vec<u8>| {
        let plan = decoded::<store::Plan>(&bytes).unwrap();
        (
            plan.ranks,
            [plan.allows_wide_primes, plan.reckons_with_spectra, plan.shares_second_basis, plan.divides_liftings],
        )
    };
    assert_eq!(choices(encoded(&(3usize, [7u8; 32]))), (3, [false; 4]));
    assert_eq!(choices(encoded(&(3usize, [7u8; 32], true))), (3, [true, false, false, false]));
    assert_eq!(choices(encoded(&(3usize, [7u8; 32], (false, true, true)))), (3, [false, true, true, false]));
    assert_eq!(choices(encoded(&(3usize, [7u8; 32], (true, true, false, true)))), (3, [true, true, false, true]));
}

/// Everything is kept, and at once.
fn keeping(folder: &Path) -> Options {
    let mut options = Options::new().checkpoint(folder);
    options.checkpoint_interval = Some(Duration::ZERO);
    options.moves_all_work = true;
    options
}

/// Counts the reports of progress, and cancels at the last that is allowed.
fn counted(options: Options, allowed: usize) -> (Options, Arc<AtomicUsize>) {
    let (count, flag) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
    let (counter, cancel) = (Arc::clone(&count), Arc::clone(&flag));
    let tick = move |_| _ = cancel.fetch_or(counter.fetch_add(1, Relaxed) + 1 >= allowed, Relaxed);
    (options.cancel(flag).progress(tick), count)
}

#[test]
fn every_call_resumes_to_the_same_result_on_other_ranks_and_threads() {
    for (name, call) in CALLS {
        let expected = call(Options::new()).unwrap();
        let (whole, folder) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let (options, count) = counted(keeping(whole.path()).threads(1), usize::MAX);
        assert!(call(options).unwrap() == expected, "{name}");
        for (fifths, ranks, threads) in [(1, 1, 1), (1, 3, 1), (2, 1, 2), (usize::MAX, 2, 1), (usize::MAX, 1, 1)] {
            let allowed = fifths.saturating_mul(count.load(Relaxed)) / 5;
            let mut options = vec![Options::new().threads(threads); ranks];
            options[0] = counted(keeping(folder.path()).threads(threads), allowed).0;
            match on_threads(&options, call).results.remove(0) {
                Err(Error::Cancelled) if fifths < 5 => {}
                result => assert!(result.unwrap().unwrap() == expected, "{name}"),
            }
        }
    }
}

#[test]
fn a_lifting_that_ranks_began_goes_on_from_its_state_on_any_number_of_them() {
    let liftings = ["solve with long entries", "solve with a second basis in common", "solve with the primes divided"];
    for (name, call) in CALLS.iter().filter(|(name, _)| liftings.contains(name)) {
        // The result unless it was cancelled, and the reports of progress.
        let on = |ranks: usize, folder: &Path, allowed: usize| {
            let (mut options, count) =
                (vec![Options::new().threads(1); ranks], counted(keeping(folder).threads(1), allowed));
            options[0] = count.0;
            (on_threads(&options, call).results.remove(0).ok().flatten(), count.1.load(Relaxed))
        };
        let (expected, whole) = on(3, tempfile::tempdir().unwrap().path(), usize::MAX);
        assert!(expected == call(Options::new()).ok(), "{name}");
        for ranks in [1, 2, 3, 5] {
            let [from_start, _, from_near_end] = [1, whole / 2, whole * 9 / 10].map(|allowed| {
                let folder = tempfile::tempdir().unwrap();
                assert!(on(3, folder.path(), allowed).0.is_none(), "{name}");
                let (result, rest) = on(ranks, folder.path(), usize::MAX);
                assert!(result == expected, "{name} on {ranks} ranks");
                rest
            });
            assert!(from_near_end < from_start, "{name} starts again on {ranks} ranks");
        }
    }
}

/// Squares, which count how many are computed.
struct Squares(AtomicUsize);

impl Encode for Squares {
    fn encode(&self, _: &mut Encoder<'_>) {}
}

impl Job for Squares {
    const NAME: &'static str = "squares";
    type Task = u64;
    type Done = u64;

    fn run(&self, tasks: &[u64], run: &Run<'_>) -> Result<Vec<u64>> {
        run.progress(0, 1)?;
        self.0.fetch_add(tasks.len(), Relaxed);
        Ok(tasks.iter().map(|x| x * x).collect())
    }
}

const STEPS: u64 = 10;

/// Ten tasks and then a loop of ten steps. Returns how many of the twenty had to be computed.
fn example(options: &Options, input: u64) -> Result<usize> {
    let squares = Squares(AtomicUsize::new(0));
    let sum = Run::job(options, &("example", input), 0, |run| {
        let terms = map(&squares, &Vec::from_iter(0..STEPS), 1e9, run)?;
        resumable(&("sum", &terms), 1e9, run, |keeper, run| {
            let (mut done, mut sum): (usize, u64) = keeper.restore().unwrap_or_default();
            while done < terms.len() {
                run.progress(done, terms.len())?;
                squares.0.fetch_add(1, Relaxed);
                sum += terms[done];
                done += 1;
                keeper.offer(&(done, sum));
            }
            Ok(sum)
        })
    })?;
    assert_eq!(*sum.value(), 285);
    Ok(squares.0.into_inner())
}

#[test]
fn work_that_was_kept_is_not_done_again() {
    for finished in [0, 4, 10, 17] {
        let folder = tempfile::tempdir().unwrap();
        let stopped = example(&counted(keeping(folder.path()), finished + 1).0, 1);
        assert!(matches!(stopped, Err(Error::Cancelled)));
        assert_eq!(example(&keeping(folder.path()), 1).unwrap(), 20 - finished);
        assert_eq!(example(&keeping(folder.path()), 1).unwrap(), 0);
    }
}

#[test]
fn a_dense_elimination_goes_on_from_its_last_strip_to_the_same_factors() {
    let ring = FloatRing::try_new(&360.into()).unwrap();
    let mut a = low_rank(150, 140, 120, 3, &mut rng(1));
    a.view_mut().into_rows().for_each(|row| row.iter_mut().step_by(7).for_each(|x| *x *= 6));
    let factors = |options: &Options| {
        let factor = |run: &Run<'_>| {
            let pluq = Pluq::new(&ring, ring.image(a.view()), run)?;
            let entries = IntMatrix::build(a.rows(), a.cols(), |i, j| ring.integer(&pluq.factors()[(i, j)]));
            Ok((entries, pluq.row_order().to_vec(), pluq.col_order().to_vec()))
        };
        Run::job(options, &"factors", 0, factor).map(Outcome::into_value)
    };
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(factors(&counted(keeping(folder.path()), 3).0), Err(Error::Cancelled)));
    let (options, strips) = counted(keeping(folder.path()), usize::MAX);
    assert!(factors(&options).unwrap() == factors(&Options::new()).unwrap());
    // Two strips were kept, and the checkpoint's own step reports once.
    assert_eq!(strips.load(Relaxed) - 1, a.cols().div_ceil(SAVED_STRIP) - 2);
}

#[test]
fn another_rank_keeps_its_own_loops_in_the_folder() {
    let (a, folder) = (low_rank(20, 20, 18, 8, &mut rng(2)), tempfile::tempdir().unwrap());
    let parts = [Integer::from(2).pow(40), Integer::from(3).pow(40)];
    let forms = |options: Options, modulus: &Integer| {
        Run::job(&options, &"forms", 0, |run| factors_modulo(&a, modulus, run)).map(|done| done.report().to_string())
    };
    let ended =
        on_threads(&[keeping(folder.path()), Options::new()], |options| forms(options, &(&parts[0] * &parts[1])));
    assert!(ended.results[0].as_ref().unwrap().as_ref().unwrap().contains("in 2 parts"));
    // A list of the second part alone is new, so only the passes of that rank can serve it.
    for part in &parts {
        assert!(forms(keeping(folder.path()), part).unwrap().contains("1 records taken up"));
    }
}

#[test]
fn dear_results_are_passed_over_for_one_interval_of_work_and_cheap_ones_never() {
    let folder = tempfile::tempdir().unwrap();
    let open = || Store::open(folder.path(), digest(&"job"), &Options::new()).unwrap();
    let (store, took) = (open(), CHECKPOINT_INTERVAL * 2 / 5);
    let dear = vec![0u8; (took.as_secs_f64() * CHEAP_BYTES_A_SECOND) as usize];
    let results = [&dear[..], &dear[..9], &dear[..], &dear[..]].map(<[u8]>::to_vec);
    results.iter().enumerate().for_each(|(i, result)| store.offer(&digest(&i), result, took));
    let store = open();
    assert_eq!([0usize, 1, 2, 3].map(|i| store.records(&digest(&i)).count()), [0, 1, 0, 1]);
}

fn contents(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

fn with_warnings(options: Options) -> (Options, Arc<Mutex<Vec<String>>>) {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let list = Arc::clone(&warnings);
    (options.warning(move |text| list.lock().unwrap().push(text.to_owned())), warnings)
}

#[test]
fn another_job_s_checkpoint_or_a_later_format_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let options = keeping(folder.path());
    example(&options, 1).unwrap();
    fs::write(folder.path().join("state-0.unimod-partial"), "under way").unwrap();
    let before = contents(folder.path());
    for refused in [example(&options, 2), example(&options.clone().seed(5), 1)] {
        assert!(matches!(&refused, Err(Error::InvalidArgument(text)) if text.contains("another job")), "{refused:?}");
    }
    assert_eq!(contents(folder.path()), before);
    assert_eq!(example(&options.clone().threads(3).memory_limit(1 << 30), 1).unwrap(), 0);

    let mut header = [&b"UNIMODCK"[..], &2u32.to_le_bytes(), &[0; 32]].concat();
    header.extend(blake3::hash(&header).as_bytes());
    fs::write(folder.path().join("later.unimod"), header).unwrap();
    assert!(example(&options, 1).unwrap_err().to_string().contains("has format 2"));
}

#[test]
fn any_torn_or_damaged_record_is_dropped_and_the_others_serve() {
    let source = tempfile::tempdir().unwrap();
    example(&counted(keeping(source.path()), 16).0, 1).unwrap_err();
    let files = contents(source.path());
    let mut warned = 0;
    for (victim, (_, bytes)) in files.iter().enumerate() {
        for (at, is_torn) in (victim % 13..bytes.len()).step_by(13).flat_map(|at| [(at, false), (at, true)]) {
            let folder = tempfile::tempdir().unwrap();
            for (place, (path, bytes)) in files.iter().enumerate() {
                let mut bytes = bytes.clone();
                match place == victim {
                    true if is_torn => bytes.truncate(at),
                    true => bytes[at] ^= 4,
                    false => {}
                }
                fs::write(folder.path().join(path.file_name().unwrap()), bytes).unwrap();
            }
            let (mut options, warnings) = with_warnings(keeping(folder.path()));
            options.checkpoint_interval = None;
            // The victim is the plan, one task, or the state after five steps.
            assert!([5, 6, 10].contains(&example(&options, 1).unwrap()));
            warned += warnings.lock().unwrap().len();
        }
    }
    assert!(files.len() == 12 && warned > 100, "{} files, {warned} warnings", files.len());
}

#[test]
fn a_folder_that_goes_away_earns_one_warning_and_a_file_in_its_place_is_refused() {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("new/folder");
    let (options, warnings) = with_warnings(keeping(&folder));
    let lost = folder.clone();
    assert_eq!(example(&options.clone().progress(move |_| _ = fs::remove_dir_all(&lost)), 1).unwrap(), 20);
    assert!(matches!(&warnings.lock().unwrap()[..], [text] if text.contains("the job goes on")));
    fs::write(&folder, "a file").unwrap();
    assert!(example(&options, 1).unwrap_err().to_string().contains("cannot keep a checkpoint"));
}

#[test]
fn a_resumed_monte_carlo_job_makes_the_same_draws_and_another_start_does_not() {
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let draw = |folder: &Path| {
        let options = keeping(folder).monte_carlo(true);
        Run::job(&options, &"draw", 0, |run| Ok(run.rng().random::<u128>())).unwrap().into_value()
    };
    assert_eq!(draw(first.path()), draw(first.path()));
    assert_ne!(draw(first.path()), draw(second.path()));
}
