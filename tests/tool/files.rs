//! Output files appear whole or not at all, and a failing output is no panic.

use super::*;

#[test]
fn the_extension_gives_the_format_unless_it_is_named() {
    let folder = Folder::new();
    for (arguments, name, text) in [
        ("convert", "a.MTX", "%%MatrixMarket matrix array integer general\n1 1\n5\n"),
        ("convert", "a.sms", "1 1 M\n1 1 5\n0 0 0\n"),
        ("convert", "a.json", "[[\"5\"]]\n"),
        ("convert", "a.gap", "5\n"),
        ("convert --to pari", "a.sms", "Mat([5])\n"),
        ("inverse", "x.csv", "1/5\n"),
        ("det", "d.csv", "5\n"),
        ("det", "d.json", "{\"guarantee\":\"certified\",\"determinant\":\"5\"}\n"),
    ] {
        assert_eq!(folder.run(&format!("unimod {arguments} -o {name}"), "5").ok(), "");
        assert_eq!(folder.text(name), text);
    }
    assert_eq!(
        folder.run("unimod convert -o a.csv.gz && gzip -dc a.csv.gz && unimod det a.csv.gz", "[1,2;3,5]").ok(),
        "1,2\n3,5\n-1\n"
    );
}

#[test]
fn an_unwritable_path_is_reported_before_the_input_is_read() {
    let folder = Folder::new();
    for arguments in ["det -o no/such", "det -o .", "det -o new/", "hnf --transform no/u", "snf --right no/v -o fine"] {
        folder.run(&format!("unimod {arguments}"), "not a matrix").fails(2, "cannot write");
    }
    folder.run("unimod snf --left u --right ./u", EXAMPLE).fails(2, "two results would go to");
    folder.run("unimod hnf --transform -", EXAMPLE).fails(2, "two results would go to standard output");
    assert!(folder.names().is_empty());
}

#[test]
fn a_failure_leaves_old_files_as_they_were() {
    let folder = Folder::new();
    folder.put("old", "precious");
    folder.run("unimod det -o old", "1 x\n2 3").fails(2, "not a number");
    folder.run("unimod inverse -o old", "0").fails(3, "singular");
    folder.run("unimod hnf --transform old > /dev/full", EXAMPLE).fails(1, "No space left");
    folder
        .run("trap '' XFSZ; ulimit -f 10; unimod generate random 200 200 8 -o old", "")
        .fails(1, "old: File too large");
    assert_eq!((folder.text("old"), folder.names()), ("precious".into(), vec!["old".into()]));
}

#[test]
fn a_file_that_goes_to_the_disk_in_parts_is_whole_or_not_there() {
    let (folder, long) = (Folder::new(), "unimod generate random 1500 1500 56 --to mtx");
    assert_eq!(folder.run(&format!("{long} -o a && {long} | cmp - a && find a -size +35M"), "").ok(), "a\n");
    folder.run(&format!("trap '' XFSZ; ulimit -f 30000; {long} -o b"), "").fails(1, "b: File too large");
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn links_modes_and_devices_are_respected() {
    let folder = Folder::new();
    let script = "cat > a; chmod 640 a; ln -s a link; ln -s fresh dangling; umask 022; unimod det a -o dangling &&
        unimod det a -o link && stat -c '%a %F' a link fresh && unimod det a -o /dev/stdout";
    assert_eq!(folder.run(script, EXAMPLE).ok(), "640 regular file\n777 symbolic link\n644 regular file\n320\n");
    assert_eq!((folder.text("a"), folder.text("fresh")), ("320\n".into(), "320\n".into()));
}

#[test]
fn a_closed_pipe_ends_the_tool_quietly() {
    let finished = run("unimod generate random 600 600 8 | head -c 2", "");
    assert_eq!((finished.status, &*finished.out, &*finished.err), (141, "%%", ""));
    assert_eq!(run("unimod det 2> /dev/full", "x,y\n1,2\n3,5").out, "-1\n");
    assert_eq!(run("unimod det 2> /dev/full", "x").status, 2);
}
