//! What users stored in each version of a format must go on opening. The files in `tests/stored` are never rewritten.

use crate::common::*;

#[test]
fn version_1_of_tables_certificates_models_and_split_folders() {
    let run = |command: &str| {
        let script = format!("cd '{}' && soq {command}", project("tests/stored/1").display());
        Folder::with(&[]).shell(&script).exits(0).out
    };
    assert!(run("decode formula.qdimacs answer").contains("n = 700"));
    assert!(run("join jobs").contains("n = 700"));
    assert!(run("verify formula.qcir --certificate strategy.aag").starts_with("VERIFIED"));
    assert_eq!(run("check source.soq --model model"), "This is a model.\n");
}
