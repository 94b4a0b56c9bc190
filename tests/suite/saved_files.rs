//! Files as people save them give the clean file's result.

use std::io::Write;

use crate::common::*;

const ECHO: &str = "type Node\ngiven edge :: (Node, Node)\ncopy :: (Node, Node)\ncopy <= edge & edge <= copy.\n";
const ATTACKS: &str = "type Arg\ngiven att :: (Arg, Arg)\ncopy :: (Arg, Arg)\ncopy <= att & att <= copy.\n";

/// A file, and a command that reads it as `{}`.
pub const SAMPLES: [(&str, &str, &str); 11] = [
    ("s.soq", "# café\ntype T = {é; \"New York\"; -3}\np :: (T)\np(é) & p(\"New York\") & p(-3).\n", "solve {}"),
    ("s.bul", "% café\n#ground n[-1..1].\nn[X] :: #exists[0] p(X).\nn[X] :: p(X).\n", "solve {}"),
    ("s.qdimacs", "c café\np cnf 2 2\ne 1 0\na 2 0\n-1 2 0\n-1 -2 0\n", "solve {} --output-format json"),
    ("s.qcir", "#QCIR-G14\n# café\nexists(x)\nforall(y)\noutput(g)\ng = or(-x, y)\n", "solve {} --output-format json"),
    ("s.lp", "edge(\"é\",b).\nedge(b,-3).\n", "solve echo.soq {}"),
    ("s.col", "c café\np edge 3 2\ne 1 2\ne 2 3\n", "solve echo.soq {}"),
    ("s.apx", "arg(é).\narg(b).\natt(é,b).\n", "solve attacks.soq {}"),
    ("s.af", "p af 3\n# café\n1 2\n2 3\n", "solve attacks.soq {}"),
    ("s.tgf", "é\nb\n#\né b\n", "solve attacks.soq {}"),
    ("s.csv", "é,b\nb,-3\n", "solve echo.soq --data edge={}"),
    ("s.out", "c café\ns cnf 1 1 1\nV -1 0\n", "decode unit.qdimacs {}"),
];

pub fn folder() -> Folder {
    Folder::with(&[("echo.soq", ECHO), ("attacks.soq", ATTACKS), ("unit.qdimacs", "p cnf 1 1\ne 1 0\n-1 0\n")])
}

pub fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    xz.write_all(text.as_bytes()).unwrap();
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(text.as_bytes()).unwrap();
    let mut quotes = ['“', '”'].into_iter().cycle();
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        ("Windows-1252", text.chars().map(|c| c as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("decomposed accents", text.replacen('é', "e\u{301}", 2).into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        (
            "curly quotes",
            text.chars().map(|c| if c == '"' { quotes.next().unwrap() } else { c }).collect::<String>().into(),
        ),
        ("minus signs", text.replace("-1", "−1").replace("-3", "−3").replace("-x", "−x").into()),
        ("gzip", gzip.finish().unwrap()),
        ("xz", xz.finish().unwrap()),
        ("bzip2", bzip2.finish().unwrap()),
    ]
}

#[test]
fn every_reader_takes_every_encoding() {
    let folder = folder();
    for (name, text, command) in SAMPLES {
        let run = |name: &str, bytes: &[u8]| {
            folder.write(name, bytes);
            folder.soq(&command.replace("{}", name))
        };
        let clean = run(name, text.as_bytes());
        assert!(matches!(clean.code, Some(0 | 10)) && clean.err.is_empty(), "{name}: {clean:?}");
        assert_eq!(run(&name.to_uppercase(), text.as_bytes()).out, clean.out, "{name}");
        for (form, bytes) in encodings(text) {
            let ran = run(name, &bytes);
            assert_eq!(ran.out, clean.out, "{name}, {form}: {}", ran.err);
        }
    }
}

#[test]
fn tables_as_spreadsheets_save_them() {
    let folder = folder();
    folder.write("closed.soq", ECHO.replace("type Node", "type Node = {a; \"b c\"; 3}"));
    for (table, flags) in [
        ("a,b c\nb c,3\n", ""),
        ("a;b c\nb c;3\n", ""),
        ("a\tb c\nb c\t3\n", ""),
        ("sep=;\na;b c\nb c;3\n", ""),
        ("\"a\",\"b c\"\n\"b c\", \"3\"\n", ""),
        (" a , b c \n b c ,3 \n", ""),
        ("\na,b c,,\n,,,\n\nb c,3,,\n", ""),
        ("a,b c\nb c,3.0\n", ""),
        ("from,to\na,b c\nb c,3\n", "--header yes"),
        ("Roads\n\nfrom,to\na,b c\nb c,3\n", "--header yes"),
        ("Roads,\nfrom,to\na,b c\nb c,3\n", "--header yes"),
    ] {
        folder.write("t.csv", table);
        for command in
            [format!("solve echo.soq --data edge=t.csv {flags}"), "solve closed.soq --data edge=t.csv".to_owned()]
        {
            let ran = folder.soq(&command);
            assert_eq!(ran.out, "SATISFIABLE\ncopy = {a,\"b c\"; \"b c\",3}\n", "{command}\n{table}{}", ran.err);
        }
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line() {
    let folder = folder();
    for (name, text, words) in [
        ("t.csv", "from,to\na,b\nb,c\n", "--header"),
        ("t.csv", "a,b\nb,c\nc,d,e\n", "t.csv:3:"),
        ("t.csv", "a,b\nb,\"c\n", "t.csv:2:"),
        ("t.lp", "edge(a,b).\nedge(a b).\n", "t.lp:2:"),
        ("t.lp", "edge(a,b).\nedge(X,Y) :- edge(Y,X).\n", "t.lp:2:"),
        ("t.col", "p edge 2 1\ne 1 3\n", "t.col:2:"),
    ] {
        folder.write(name, text);
        folder
            .soq(&format!("solve echo.soq {}{name}", if name == "t.csv" { "--data edge=" } else { "" }))
            .refuses(words);
    }
    folder.write("t.lp", "edge(a,b). colour(a,1). colour(b,2). weight(3).\n");
    assert_eq!(folder.soq("solve echo.soq t.lp").exits(0).err.matches("warning").count(), 1);
}

#[test]
fn a_packed_formula_is_written_by_its_ending_and_read_whole_or_refused() {
    let folder = Folder::with(&[("a.soq", "type T = {1..40}\np :: (T)\nforall x :: T : p(x) <=> ~p(41 - x).")]);
    for (ending, magic) in [("gz", &b"\x1f\x8b"[..]), ("XZ", b"\xfd7zXZ"), ("bz2", b"BZh")] {
        let name = format!("f.qcir.{ending}");
        folder.soq(&format!("ground a.soq -o {name}")).exits(0);
        let bytes = std::fs::read(folder.path(&name)).unwrap();
        assert!(bytes.starts_with(magic));
        folder.soq(&format!("solve {name}")).exits(10);
        folder.soq(&format!("solve {name} --max-input 0")).refuses("--max-input");
        for length in [bytes.len() / 2, bytes.len() - 1] {
            folder.write(&name, &bytes[..length]);
            folder.soq(&format!("solve {name}")).refuses("cannot read");
        }
    }
}

#[test]
#[ignore = "needs xz and bzip2"]
fn the_programs_and_soq_read_what_the_other_packs() {
    let folder = Folder::with(&[("head", "p cnf 1 2\n1 0\n"), ("tail", "-1 0\n")]);
    for (program, ending) in [("xz", "xz"), ("bzip2", "bz2")] {
        // Two streams in a row, as parallel packers write them.
        folder.shell(&format!("{program} -c head tail > f.cnf.{ending}; soq solve f.cnf.{ending}")).exits(20);
        let script = format!("soq ground f.cnf.{ending} -o g.cnf.{ending}; {program} -dc g.cnf.{ending} | soq solve -");
        folder.shell(&script).exits(20);
    }
}

#[test]
fn dimacs_graphs_in_each_form() {
    let folder = folder();
    let text = "c a path\np edge 10 2\nd 2 L2\nv 1 0.5 0\nx SEED 5\nn 3 7\ne 1 2 7.5\ne 10 9\n";
    let binary = [&b"12\np edge 10 2\n"[..], &[0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x80]].concat();
    for name in ["g.col", "g.clq", "g.dimacs", "g.mis", "g.col.b", "G.CLQ.B"] {
        folder.write(name, if name.to_lowercase().ends_with(".b") { &binary } else { text.as_bytes() });
        let ran = folder.soq(&format!("solve echo.soq {name}")).exits(0);
        assert_eq!((&*ran.out, &*ran.err), ("SATISFIABLE\ncopy = {1,2; 2,1; 9,10; 10,9}\n", ""), "{name}");
    }
    folder.write("g.gr", "p sp 2 2\na 1 2 803\na 2 2 0\n");
    assert_eq!(folder.soq("solve echo.soq g.gr").exits(0).out, "SATISFIABLE\ncopy = {1,2; 2,2}\n");
    folder.write("g.col.b", &binary[..binary.len() - 1]);
    folder.soq("solve echo.soq g.col.b").refuses("cut short");
    folder.write("g.col", "p edge 3 2\ne 1 2 e 2 3\n");
    folder.soq("solve echo.soq g.col").refuses("g.col:2:");
    folder.write("f.dimacs", "p cnf 1 1\n1 0\n");
    folder.soq("solve f.dimacs").exits(10);
}

#[test]
fn an_argument_may_be_declared_later_or_in_another_file() {
    let folder = folder();
    folder.write("a.apx", "att(a,b).\natt(c,a).\narg(a). arg(b).");
    folder.write("more.apx", "arg(c).");
    assert!(
        folder
            .soq("solve attacks.soq a.apx")
            .exits(0)
            .err
            .contains("`c` is not declared as an argument\n --> a.apx:2:")
    );
    assert_eq!(folder.soq("solve attacks.soq a.apx more.apx").exits(0).err, "");
}
