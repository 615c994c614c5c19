//! The library inside a Rust host that has threads of its own.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread;

use unimod::{IntMatrix, Options};

#[test]
fn inside_a_callers_pool_the_work_stays_in_that_pool() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).thread_name(|_| "host".into()).build().unwrap();
    let seen = Arc::new(Mutex::new(HashSet::new()));
    let record = Arc::clone(&seen);
    let options = Options::new().progress(move |_| {
        record.lock().unwrap().insert((thread::current().name().map(String::from), rayon::current_num_threads()));
    });
    // I + J has the determinant n + 1.
    let a = IntMatrix::from_fn(150, 150, |i, j| 1 + u8::from(i == j)).unwrap();
    let (det, charpoly) = pool.install(|| rayon::join(|| a.det_with(&options), || a.charpoly_with(&options)));
    assert!(*det.unwrap() == 151 && charpoly.unwrap().coefficients()[0] == 151);
    assert_eq!(*seen.lock().unwrap(), HashSet::from([(Some("host".into()), 3)]));
}
