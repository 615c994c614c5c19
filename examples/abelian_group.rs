//! The structure of an abelian group from its relations, and a generator of each cyclic summand.

use unimod::{IntMatrix, Options, Transforms};

fn main() -> unimod::Result<()> {
    // ⟨a, b, c | 4a + 6b = 0, 2a + 6b + 12c = 0⟩. The cokernel wants the relations as columns.
    let relations = IntMatrix::from_rows([[4, 6, 0], [2, 6, 12]])?.transpose();
    let form = relations.smith_form_with(&Options::new().transforms(Transforms::Reduced))?;

    println!("The group is {}.", form.cokernel());
    if let Some(generators) = form.cokernel_generators() {
        println!("Generators in terms of a, b and c, those of finite order first:\n{generators}");
    }
    assert_eq!(form.cokernel().to_string(), "Z + Z/2 + Z/6");
    Ok(())
}
