//! `det` beside `fmpz_mat_det`, on one thread, over order and entry size.

mod ffi;
mod matrices;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use unimod::Options;

fn determinants(criterion: &mut Criterion) {
    let options = Options::new().threads(1);
    for (bits, orders) in [(8, &[10, 30, 100, 300, 600][..]), (64, &[10, 30, 100, 200]), (1000, &[10, 30, 60])] {
        let mut group = criterion.benchmark_group(format!("det/{bits} bits"));
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
        for &order in orders {
            let a = matrices::random(order, order, bits, 1);
            assert_eq!(*a.det_with(&options).unwrap().value(), ffi::det(&a));
            group.bench_function(BenchmarkId::new("unimod", order), |bench| bench.iter(|| a.det_with(&options)));
            group.bench_function(BenchmarkId::new("flint", order), |bench| bench.iter(|| ffi::det(&a)));
        }
        group.finish();
    }
}

criterion_group!(benches, determinants);
criterion_main!(benches);
