//! The files in `tests/scripts`. Each has a comment and then sections, each begun by `--- NAME`: a file to write, the
//! commands to `run`, and the patterns, one a line, that the output `has` and `lacks`. The output is both streams and
//! then `exit N`.

use std::collections::BTreeMap;

use regex_lite::Regex;

use crate::common::*;

#[test]
fn each_script_prints_what_it_should() {
    let paths = files_under(&project("tests/scripts"));
    assert!(paths.len() >= 35);
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        let section = |piece: &str| piece.split_once('\n').map(|(name, body)| (name.to_owned(), format!("{body}\n")));
        let mut sections: BTreeMap<String, String> =
            text.trim_end().split("\n--- ").skip(1).filter_map(section).collect();
        let [script, has, lacks] = ["run", "has", "lacks"].map(|name| sections.remove(name).unwrap_or_default());
        let folder = Folder::with(&[]);
        for (name, body) in &sections {
            folder.write(name, body);
        }
        let ran = folder.shell(&format!("exec 2>&1; ulimit -t 60\n{script}"));
        let output = format!("{}\nexit {}", ran.out, ran.code.unwrap());
        let is_found = |pattern: &str| Regex::new(&format!("(?m){pattern}")).unwrap().is_match(&output);
        assert!(!has.is_empty(), "{path:?}");
        for pattern in has.lines() {
            assert!(is_found(pattern), "{path:?} does not print `{pattern}`:\n{output}");
        }
        for pattern in lacks.lines().chain(["panicked"]) {
            assert!(!is_found(pattern), "{path:?} prints `{pattern}`:\n{output}");
        }
    }
}
