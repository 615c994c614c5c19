//! Every integer solution of a linear system: one solution, and a basis of the kernel.

use unimod::IntMatrix;

fn main() -> unimod::Result<()> {
    // A hundred fowls for a hundred coins: a cock costs 5, a hen 3, and three chicks 1.
    let a = IntMatrix::from_rows([[1, 1, 1], [15, 9, 1]])?;
    let b = IntMatrix::from_rows([[100], [300]])?;

    let x = a.solve_integer(&b)?.expect("the puzzle has a solution");
    println!("The solutions are ({}) plus the multiples of ({}).", x.transpose(), a.kernel()?);
    assert_eq!((&a * &x)?, b);

    // With a hundred and one coins there are rational solutions, but no integer one.
    let b = IntMatrix::from_rows([[100], [303]])?;
    assert!(a.solve_rational(&b)?.is_some() && a.solve_integer(&b)?.is_none());
    Ok(())
}
