//! Shorthands for running the library and the program.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use soq::{Budget, Engine, Format, Formula, Input, Model, Problem, SolveOptions, Technique, Tuning};

pub const SOQ: &str = env!("CARGO_BIN_EXE_soq");

pub const ENGINES: [Engine; 8] = [
    Engine::Auto,
    Engine::Abstraction,
    Engine::Expansion,
    Engine::Residual,
    Engine::Search,
    Engine::Elimination,
    Engine::Diagrams,
    Engine::Skolem,
];

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every file under a folder of the project, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

pub fn load(name: &str, text: &str) -> Problem {
    Input::new().text(name, text).load(&Budget::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn random_tuning(rng: &mut fastrand::Rng) -> Tuning {
    Tuning::lowered(crate::oracles::thresholds::picker(rng))
}

pub fn load_tuned(text: &str, rng: &mut fastrand::Rng) -> (Problem, Tuning) {
    let tuning = random_tuning(rng);
    let problem = Input::new().text("random.soq", text).tuning(tuning).load(&Budget::default());
    (problem.unwrap_or_else(|error| panic!("{error}\n{text}")), tuning)
}

/// Fails unless `work` makes grounding use each of `techniques` several times.
#[track_caller]
pub fn reaching(techniques: &[Technique], work: impl FnOnce()) {
    let before: Vec<u64> = techniques.iter().map(|technique| technique.uses()).collect();
    work();
    let uses = techniques.iter().zip(before).map(|(technique, before)| (technique, technique.uses() - before));
    let rare: Vec<_> = uses.filter(|(_, uses)| *uses < 5).collect();
    assert!(rare.is_empty(), "hardly reached: {rare:?}");
}

pub fn ground(name: &str, text: &str) -> Formula {
    load(name, text).ground(Default::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn ground_input(input: Input) -> Formula {
    let formula = input.load(&Budget::default()).and_then(|problem| problem.ground(Default::default()));
    formula.unwrap_or_else(|error| panic!("{error}"))
}

pub fn options(engine: Engine, models: usize) -> SolveOptions {
    let mut options = SolveOptions::default();
    (options.engine, options.models, options.threads) = (engine, models, 1);
    options
}

pub fn models(formula: &Formula, options: &SolveOptions) -> Vec<Model> {
    formula.solve(options).unwrap().map(Result::unwrap).collect()
}

pub fn all_models(formula: &Formula) -> Vec<Model> {
    models(formula, &options(Engine::Auto, 0))
}

pub fn is_true(formula: &Formula) -> bool {
    !models(formula, &options(Engine::Auto, 1)).is_empty()
}

pub fn export(formula: &Formula, format: Format) -> String {
    let mut bytes = Vec::new();
    formula.write(format, true, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Ran {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// It must have failed as bad input, with these words.
    #[track_caller]
    pub fn refuses(self, words: &str) {
        assert!(self.code == Some(1) && self.err.contains(words), "expected `{words}`: {self:#?}");
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// Runs another program on `input`.
pub fn peer(command: &[&str], input: &str) -> Ran {
    let mut process = Command::new(command[0]);
    process.args(&command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = process.spawn().unwrap_or_else(|error| panic!("this test needs {}: {error}", command[0]));
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap().into()
}

pub fn depqbf(qdimacs: &str) -> bool {
    let ran = peer(&["depqbf"], qdimacs);
    assert!(matches!(ran.code, Some(10 | 20)), "{ran:?}\n{qdimacs}");
    ran.code == Some(10)
}

/// A temporary folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn soq(&self, arguments: &str) -> Ran {
        let mut command = Command::new(SOQ);
        command.args(shell_words::split(arguments).unwrap()).current_dir(self.0.path()).output().unwrap().into()
    }

    /// A shell command, for which `soq` is the program under test.
    pub fn shell_command(&self, script: &str) -> Command {
        let path = format!("{}:{}", Path::new(SOQ).parent().unwrap().display(), std::env::var("PATH").unwrap());
        // To search a changed `PATH`, this whole process would have to fork.
        let mut command = Command::new("/bin/sh");
        command.args(["-c", script]).env("PATH", path).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn shell(&self, script: &str) -> Ran {
        self.shell_command(script).output().unwrap().into()
    }
}

/// Fails if the condition does not come about within a minute.
#[track_caller]
pub fn wait_until(condition: impl Fn() -> bool) {
    let holds_after_pause = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        condition()
    };
    assert!((0..6000).any(holds_after_pause));
}

/// Gives each item a thread, for work that mostly waits or that would be left running alone.
pub fn side_by_side<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    std::thread::scope(|scope| {
        for item in items {
            scope.spawn(|| work(item));
        }
    });
}
