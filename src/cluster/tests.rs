use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::jobs;
use crate::testing::calls::CALLS;
use crate::testing::ranks::on_threads;
use crate::testing::{random_matrix, rng};
use crate::{DetMethod, Error, IntMatrix, Integer, Options, Result};

#[test]
fn every_job_is_shared_and_no_result_depends_on_the_ranks() {
    let mut posted = BTreeSet::new();
    for (name, call) in CALLS {
        let expected = call(Options::new()).unwrap();
        for ranks in [2, 5] {
            let options: Vec<Options> = (0..ranks).map(|rank| Options::new().threads(1 + rank % 2)).collect();
            let mut ended = on_threads(&options, call);
            assert!(ended.results.remove(0).unwrap().unwrap() == expected, "{name} on {ranks} ranks");
            assert!(ended.results.iter().all(|result| matches!(result, Ok(None))), "{name}");
            posted.extend(ended.posted);
        }
    }
    assert_eq!(Vec::from_iter(jobs::names().filter(|&name| !posted.contains(name))), [""; 0]);
    assert_eq!(jobs::names().collect::<BTreeSet<_>>().len(), jobs::names().count());
}

fn remaindered_det(options: Options) -> Result<Integer> {
    let a = random_matrix(80, 80, 60, &mut rng(1));
    Ok(a.det_with(&options.det_method(DetMethod::Remaindering))?.into_value())
}

#[test]
fn a_refusal_on_any_rank_ends_all_with_that_error() {
    for poor in 0..3 {
        let mut options = vec![Options::new(); 3];
        options[poor] = Options::new().memory_limit(1000);
        for result in on_threads(&options, remaindered_det).results {
            assert!(matches!(result, Err(Error::MemoryLimit { limit: 1000, .. })), "{poor}: {result:?}");
        }
    }
}

#[test]
fn a_job_of_many_pieces_and_portions_gives_the_same_result_or_is_refused_midway() {
    let a = random_matrix(60, 60, 2000, &mut rng(3));
    let det = |options: Options| Ok(a.det_with(&options.det_method(DetMethod::Remaindering))?.into_value());
    let mut options = vec![Options::new().threads(1); 3];
    assert_eq!(on_threads(&options, det).results.remove(0).unwrap(), Some(a.det().unwrap()));
    options[1] = Options::new().memory_limit(700_000);
    for result in on_threads(&options, det).results {
        assert!(matches!(result, Err(Error::MemoryLimit { needed: 1_800_000..2_000_000, .. })), "{result:?}");
    }
}

#[test]
fn a_cancellation_on_any_rank_ends_all_whether_they_work_or_wait() {
    for (cancelled, shares_work) in [(0, true), (1, true), (2, false)] {
        let flag = Arc::new(AtomicBool::new(false));
        let mut options = vec![Options::new(); 3];
        options[cancelled] = Options::new().cancel(Arc::clone(&flag));
        let until_cancelled = |options: Options| -> Result<()> {
            loop {
                if shares_work {
                    remaindered_det(options.clone())?;
                } else {
                    IntMatrix::unit(2).det_with(&options)?;
                }
                flag.store(true, Relaxed);
            }
        };
        for result in on_threads(&options, until_cancelled).results {
            assert!(matches!(result, Err(Error::Cancelled)), "{cancelled}: {result:?}");
        }
    }
}

#[test]
fn an_error_of_the_computation_reaches_every_rank() {
    let ended = on_threads(&vec![Options::new(); 3], |options| IntMatrix::zeroed(2, 3).det_with(&options).map(drop));
    for result in ended.results {
        assert_eq!(result.unwrap_err().to_string(), "the matrix must be square, but it is 2×3");
    }
}

#[test]
fn a_panic_on_rank_0_still_lets_the_others_go() {
    let ended = std::panic::catch_unwind(|| on_threads::<()>(&vec![Options::new(); 2], |_| panic!("planted")));
    assert!(ended.is_err());
}

#[test]
fn the_cost_model_turns_to_remaindering_when_many_ranks_share_it() {
    let a = random_matrix(150, 150, 30, &mut rng(2));
    let remainders = |ranks| {
        let report = |options: Options| Ok(a.det_with(&options)?.report().to_string());
        let report = on_threads(&vec![Options::new().threads(1); ranks], report).results.remove(0).unwrap().unwrap();
        !report.contains("modular inverse")
    };
    assert!(!remainders(1) && remainders(24));
}
