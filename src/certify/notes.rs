//! The comments of a certificate, which say what formula it is for. `docs/formats.md` describes them.

use crate::data::{quote, unquote};
use crate::ground::{FunctionEncoding, GroundOptions, InductiveEncoding};
use crate::report::Error;
use crate::translation::Translation;

const TITLE: &str = "soq certificate";
const VERSION: &str = "1";
const FUNCTION_ENCODINGS: [(FunctionEncoding, &str); 3] =
    [(FunctionEncoding::Auto, "auto"), (FunctionEncoding::OneHot, "one-hot"), (FunctionEncoding::Binary, "binary")];
const INDUCTIVE_ENCODINGS: [(InductiveEncoding, &str); 3] = [
    (InductiveEncoding::Auto, "auto"),
    (InductiveEncoding::Unrolled, "unrolled"),
    (InductiveEncoding::Ranked, "ranked"),
];

pub fn comments(fingerprint: &str, translation: &Translation) -> Vec<String> {
    fn word<T: PartialEq>(table: &[(T, &'static str)], choice: T) -> &'static str {
        table.iter().find(|(own, _)| *own == choice).map(|(_, word)| *word).expect("every encoding has a word")
    }
    let mut notes = vec![format!("{TITLE} {VERSION}"), format!("sha256 {fingerprint}")];
    // Only a specification is shaped by options.
    if translation.tree.is_some() {
        let options = translation.options;
        notes.push(format!("function-encoding {}", word(&FUNCTION_ENCODINGS, options.functions)));
        notes.push(format!("inductive-encoding {}", word(&INDUCTIVE_ENCODINGS, options.inductive)));
        notes.push(format!("bounds {}", if options.bounds { "yes" } else { "no" }));
    }
    for (name, value) in &translation.constants {
        let mut note = format!("const {name} ");
        quote(value, &mut note);
        notes.push(note);
    }
    notes
}

/// Another program's certificate may have none. A note that is misread only leads to another fingerprint.
pub struct Notes<'n>(pub &'n [String]);

impl<'n> Notes<'n> {
    fn values(&self, key: &str) -> impl Iterator<Item = &'n str> {
        self.0.iter().filter_map(move |comment| comment.strip_prefix(key)?.strip_prefix(' '))
    }

    pub fn check_version(&self) -> Result<(), Error> {
        match self.values(TITLE).next() {
            None | Some(VERSION) => Ok(()),
            Some(_) => Err(Error::message("this certificate was written by a newer version of soq")),
        }
    }

    pub fn fingerprint(&self) -> Option<&'n str> {
        self.values("sha256").next()
    }

    pub fn ground_options(&self) -> GroundOptions {
        fn choice<T: Copy + Default>(table: &[(T, &str)], word: Option<&str>) -> T {
            table.iter().find(|(_, own)| Some(*own) == word).map_or_else(T::default, |(choice, _)| *choice)
        }
        GroundOptions {
            functions: choice(&FUNCTION_ENCODINGS, self.values("function-encoding").next()),
            inductive: choice(&INDUCTIVE_ENCODINGS, self.values("inductive-encoding").next()),
            bounds: self.values("bounds").next() != Some("no"),
            objectives: false,
            plain: true,
        }
    }

    pub fn constants(&self) -> Vec<(String, String)> {
        let constant = |note: &str| {
            let (name, quoted) = note.split_once(' ')?;
            let (value, _) = unquote(quoted)?;
            Some((name.to_owned(), value))
        };
        self.values("const").filter_map(constant).collect()
    }
}
