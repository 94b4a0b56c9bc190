//! Runs the examples in the documentation.
//!
//! A fenced block marked `file=NAME` is saved under that name. In a `console` block each `$` line is run, and must
//! print what follows it, where `…` stands for any text. Any other `soq` block must pass `soq check`.

use crate::common::*;
use crate::examples::copy_of_examples;

fn fits(pattern: &str, text: &str) -> bool {
    match pattern.split_once('…') {
        None => pattern == text,
        Some((start, rest)) => text
            .strip_prefix(start)
            .is_some_and(|text| (0..=text.len()).any(|at| text.get(at..).is_some_and(|end| fits(rest, end)))),
    }
}

fn pages() -> Vec<std::path::PathBuf> {
    let pages =
        files_under(&project("docs")).into_iter().filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.chain([project("README.md"), project("examples/README.md")]).collect()
}

#[test]
fn examples_print_what_the_pages_say() {
    let mut commands = 0;
    for page in pages() {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), copy_of_examples());
        folder.shell("ln -s . examples").exits(0);
        for (info, body) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
            if let Some((_, name)) = info.split_once("file=") {
                folder.write(name, body);
            } else if info == "soq" {
                folder.write("snippet.soq", body);
                folder.soq("check snippet.soq").exits(0);
            }
            for session in format!("\n{body}").split("\n$ ").skip(1).filter(|_| info == "console") {
                let (command, expected) = session.split_once('\n').unwrap_or((session, ""));
                let ran = folder.shell(&command.replace("cargo run --release --", "soq"));
                assert!(
                    fits(expected.trim_end(), ran.out.trim_end()) && !ran.err.contains("error"),
                    "{page:?}: {command}\n{}{}",
                    ran.out,
                    ran.err
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 25, "{commands}");
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for target in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(page.with_file_name(target).exists() || target.is_empty(), "{page:?}: {target}");
        }
    }
}

#[test]
fn the_command_line_page_and_the_manual_have_every_flag() {
    let (folder, page) = (Folder::with(&[]), std::fs::read_to_string(project("docs/command-line.md")).unwrap());
    let (manual, completions) = (folder.soq("man").out.replace('\\', ""), folder.soq("completions bash").out);
    for command in ["solve", "ground", "check", "decode", "verify", "explain", "play", "trace", "split", "job", "join"]
    {
        let help = folder.soq(&format!("{command} --help")).exits(0).out;
        for flag in help
            .split([' ', '\n', '`', '\''])
            .filter(|word| word.starts_with("--") && !["--qdo", "--help"].contains(word))
        {
            assert!([&page, &manual, &completions].iter().all(|text| text.contains(flag)), "{command} {flag}");
        }
    }
}

#[test]
fn colour_obeys_the_environment() {
    let folder = Folder::with(&[("bad.soq", "p.")]);
    assert!(folder.shell("env -u NO_COLOR CLICOLOR_FORCE=1 soq check bad.soq").err.contains('\u{1b}'));
    assert!(!folder.shell("NO_COLOR=1 CLICOLOR_FORCE=1 soq check bad.soq").err.contains('\u{1b}'));
}

#[test]
fn the_textmate_grammar_has_every_keyword_of_the_language() {
    let text = std::fs::read_to_string(project("grammar/soq.tmLanguage.json")).unwrap();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap()["scopeName"], "source.soq");
    let grammar = std::fs::read_to_string(project("grammar/soq.pest")).unwrap();
    for keyword in grammar.lines().filter(|line| line.starts_with("kw_")).filter_map(|line| line.split('"').nth(1)) {
        assert!(text.contains(keyword), "{keyword}");
    }
}
