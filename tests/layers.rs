//! The imports of the source run only down the table of layers in ARCHITECTURE.md.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then(|| path.to_owned())),
    }
}

#[test]
fn imports_run_down_the_layers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("ARCHITECTURE.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split("` |").next());
    let depths: HashMap<&str, usize> =
        rows.enumerate().flat_map(|(depth, row)| row.split("`, `").map(move |name| (name, depth))).collect();
    let (mut upward, mut imports) = (Vec::new(), 0);
    for file in sources(&root.join("src")) {
        let folder = file
            .strip_prefix(root.join("src"))
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        if ["lib", "testing", "measure"].contains(&folder) || file.ends_with("tests.rs") {
            continue;
        }
        let text = fs::read_to_string(&file).unwrap();
        let code = text
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        for target in code
            .flat_map(|line| line.split("crate::").skip(1))
            .filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next())
        {
            imports += 1;
            if depths.get(target).is_some_and(|&depth| depth < depths[folder]) {
                upward.push(format!("{} imports {target}", file.display()));
            }
        }
    }
    assert!(imports > 100 && upward.is_empty(), "{upward:#?}");
}
