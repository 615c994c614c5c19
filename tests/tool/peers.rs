//! Round trips through PARI/GP and GAP. What they printed for these tests is kept here; where they are installed,
//! as `make test` sees to, they are also run.

use super::*;

/// `[1, -2; 30, 4]` as PARI/GP 2.15 shows it, prints it, and shows it in a session.
const PARI: [&str; 3] = ["\n[ 1 -2]\n\n[30  4]\n\n", "[1, -2; 30, 4]\n", "%1 = \n[ 1 -2]\n\n[30  4]\n\n"];

/// `[[10^100, -2^300], [1, 2]]` as GAP 4.12 prints and displays it.
const GAP: [&str; 2] = [
    r"[ [ 10000000000000000000000000000000000000000000000000000000000000000000000000\
000000000000000000000000000, 
      -20370359763344860862684456884093781610514683936659362506361404493543812\
99763336706183397376 ], [ 1, 2 ] ]
",
    r"[ [  1000000000000000000000000000000000000000000000000000000000000000000000000\
0000000000000000000000000000,           -2037035976334486086268445688409378161\
051468393665936250636140449354381299763336706183397376 ],
  [                                                                           \
                           1,                                                 \
                                                     2 ] ]
",
];

#[test]
fn what_they_printed_is_read() {
    for text in PARI {
        assert_eq!(run("unimod convert", text).ok(), "1 -2\n30 4\n");
    }
    let power = |base: u8, exponent| unimod::Integer::from(base).checked_pow(exponent).unwrap();
    for text in GAP {
        assert_eq!(run("unimod convert", text).ok(), format!("{} -{}\n1 2\n", power(10, 100), power(2, 300)));
    }
}

fn is_installed(program: &str) -> bool {
    let found = run(&format!("command -v {program}"), "").status == 0;
    if !found {
        eprintln!("{program} is not installed, so only its recorded output was tested");
    }
    found
}

/// Writes matrices of several shapes as `a0`, `a1` and so on, and returns them.
fn samples(folder: &Folder, format: &str) -> Vec<IntMatrix> {
    let families = ["random 1 1 9", "random 1 4 9", "random 4 1 9", "random 9 40 12", "random 3 3 900", "jaeger 3"];
    let sample = |(k, family)| {
        folder
            .run(&format!("unimod generate {family} -o a.mtx && unimod convert a.mtx --to {format} -o a{k}"), "")
            .ok();
        folder.matrix("a.mtx")
    };
    families.into_iter().enumerate().map(sample).collect()
}

#[test]
fn pari_reads_what_we_write_and_we_read_what_it_prints() {
    if !is_installed("gp") {
        return;
    }
    let folder = Folder::new();
    for (k, a) in samples(&folder, "pari").into_iter().enumerate() {
        for show in ["a", "print(a)", "printp(a)"] {
            folder.run("gp -q -f > printed", &format!("a = read(\"a{k}\");\n{show}\n")).ok();
            assert_eq!(folder.matrix("printed"), a, "{show}");
        }
        let facts = folder.run("gp -q -f", &format!("a = read(\"a{k}\"); print(type(a), matsize(a), a[1,1])")).ok();
        assert_eq!(facts, format!("t_MAT[{}, {}]{}\n", a.rows(), a.cols(), a[(0, 0)]));
    }
    let script = "unimod convert --to pari -o a && unimod inverse a --to pari -o x && echo 'print(read(\"a\") * read(\"x\") == 1)' | gp -q -f";
    assert_eq!(folder.run(script, EXAMPLE).ok(), "1\n");
}

#[test]
fn gap_reads_what_we_write_and_we_read_what_it_prints() {
    if !is_installed("gap") {
        return;
    }
    let folder = Folder::new();
    let samples = samples(&folder, "gap");
    let session = |k| {
        format!(
            "a := EvalString(StringFile(\"a{k}\"));;\na;\nPrint(\"@\", a, \"@\\n\"); Display(a); Print(\"@\\n\");\n"
        )
    };
    let ranges = "Print(List([1 .. 3], i -> [i, 2 * i .. 3 * i]));\n";
    let printed = folder.run("gap -q -b -A", &((0..samples.len()).map(session).collect::<String>() + ranges)).ok();
    let parts: Vec<&str> = printed.split('@').collect();
    let products = IntMatrix::from_fn(3, 3, |i, j| (i + 1) * (j + 1)).unwrap();
    assert_eq!(parts.len(), 3 * samples.len() + 1);
    for (part, a) in parts.iter().zip(samples.iter().flat_map(|a| [a; 3]).chain([&products])) {
        assert_eq!(Reader::new().read_dense(part.as_bytes()).unwrap().value(), a, "{part}");
    }
}
