//! The homology of the Klein bottle, from a triangulated square whose sides are glued, one pair with a twist.

const SIDE: usize = 4;

fn vertex(x: usize, y: usize) -> usize {
    let (x, y) = if x == SIDE { (0, SIDE - y) } else { (x, y) };
    x * SIDE + y % SIDE
}

fn main() -> unimod::Result<()> {
    let mut triangles = Vec::new();
    for (x, y) in (0..SIDE * SIDE).map(|cell| (cell / SIDE, cell % SIDE)) {
        triangles.push([vertex(x, y), vertex(x + 1, y), vertex(x + 1, y + 1)]);
        triangles.push([vertex(x, y), vertex(x, y + 1), vertex(x + 1, y + 1)]);
    }
    let homology = unimod::homology(&triangles)?;

    println!("{homology}");
    assert_eq!(homology.groups().iter().map(ToString::to_string).collect::<Vec<_>>(), ["Z", "Z + Z/2", "0"]);
    Ok(())
}
