//! The commands and their flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use soq::{
    Budget, Consequences, Engine, ExternalFormat, Format, FunctionEncoding, GroundOptions, InductiveEncoding, Input,
    Limits, SolveOptions, System,
};

use super::answers::OutputFormat;
use super::words::{CONSEQUENCES, ENGINES, FORMATS, FUNCTION_ENCODINGS, INDUCTIVE_ENCODINGS, SOLVER_FORMATS, SYSTEMS};

const EXAMPLES: &str = "Examples:
  soq solve queens.soq -c n=12 -n 3          three models, with a const overridden
  soq solve colouring.soq --data edge=e.csv  a specification with a table
  soq ground game.soq -o game.qcir           export for another solver
  soq solve formula.qdimacs.gz               stand in for any QBF solver
  soq explain timetable.soq                  why there is no model
  soq solve game.soq --certificate s.aag && soq verify game.soq --certificate s.aag";

const SOLVE_EXAMPLES: &str = "Exit codes: 0 decided, 3 unknown, 1 bad input or a failure, 2 wrong usage.
With the qdimacs output format: 10 true, 20 false, 0 unknown.

Examples:
  soq solve preferred.soq framework.apx -n 0 --output-format json
  soq solve colouring.soq graph.col --assume 'colour(1) = 2' --assume 'colour(2) != 3'
  soq solve queens.soq --output-format svg > queens.svg
  soq solve model.soq --solver 'depqbf --qdo' --time-limit 60";

/// Ground and solve typed second-order logic, Bule programs and quantified Boolean formulas.
#[derive(Parser)]
#[command(name = "soq", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find models, or decide a formula
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(Solve),
    /// Write the ground formula, or convert a formula file
    #[command(after_help = "Example:\n  soq ground colouring.soq graph.col -o colouring.qdimacs")]
    Ground(Ground),
    /// Report every error, or the sentences that a model breaks
    #[command(after_help = "Example:\n  soq solve queens.soq > model.soq && soq check queens.soq --model model.soq")]
    Check(Check),
    /// Turn another solver's answer into source terms
    #[command(after_help = "Example:\n  depqbf --qdo f.qdimacs | soq decode f.qdimacs -")]
    Decode(Decode),
    /// Check a strategy; exit 0 only if it wins
    #[command(after_help = "Example:\n  soq verify f.qdimacs --certificate f.aag --dimacs check.cnf")]
    Verify(Verify),
    /// Find a minimal set of sentences in conflict
    Explain(Question),
    /// Play the losing side against the solver
    Play(Question),
    /// Show the path of an abstract solver, one rule a line
    Trace(Trace),
    /// Cut a problem into independent jobs
    #[command(
        after_help = "Example:\n  soq split hard.soq --parts 64 --format soq -o jobs\n  jobs/parallel.sh      # or: sbatch jobs/slurm.sh\n  soq join jobs"
    )]
    Split(Split),
    /// Solve one part, unless it is not needed, and store its answer; by default on one thread
    #[command(
        after_help = "Exit codes: 0 answered or not needed, 3 still open, 1 bad input or a failure, 2 wrong usage."
    )]
    Job(Job),
    /// Combine the answers of the jobs that `split` wrote
    Join(Join),
    /// Run a Bule program with the flags of Bule itself
    Bule(super::bule::Arguments),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Some editors pass it; there is no other way to connect
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print shell completions
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

/// Parses one of some words into what it stands for.
pub fn choice<T: Copy + Send + Sync + 'static>(
    table: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let find = move |word: String| {
        let (_, meaning) = table.iter().find(|(known, _)| *known == word).expect("only the table's words are parsed");
        *meaning
    };
    PossibleValuesParser::new(table.iter().map(|(word, _)| *word)).map(find)
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').filter(|(name, value)| !name.trim().is_empty() && !value.is_empty());
    parts
        .map(|(name, value)| (name.trim().to_owned(), value.to_owned()))
        .ok_or_else(|| "expected a name, `=` and a value".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected a number of seconds".to_owned())
}

#[derive(Clone)]
pub struct Words(pub Vec<String>);

pub fn words(text: &str) -> Result<Words, String> {
    let words = shell_words::split(text).map_err(|error| error.to_string())?;
    if words.is_empty() { Err("expected a command".to_owned()) } else { Ok(Words(words)) }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Resources {
    /// Give up after this long; it covers every phase
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Give up at this much memory
    #[arg(long, value_name = "MB")]
    memory_limit: Option<u64>,
    /// Refuse a formula of more gates and literals
    #[arg(long, value_name = "N", default_value_t = Limits::default().ground)]
    max_ground: u64,
    /// Refuse a statement that is nested deeper
    #[arg(long, value_name = "N", default_value_t = Limits::default().nesting, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=1_000_000))]
    max_nesting: usize,
    /// Refuse a type, range or graph that lists more elements
    #[arg(long, value_name = "N", default_value_t = Limits::default().domain)]
    max_domain: u64,
    /// Refuse a recursion that goes deeper
    #[arg(long, value_name = "N", default_value_t = Limits::default().depth)]
    max_depth: usize,
    /// Refuse a file that is larger, once it is decompressed
    #[arg(long, value_name = "MB", default_value_t = Limits::default().input / 1_000_000)]
    max_input: u64,
}

impl Resources {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.ground, limits.nesting, limits.domain) = (self.max_ground, self.max_nesting, self.max_domain);
        (limits.depth, limits.input) = (self.max_depth, self.max_input.saturating_mul(1_000_000));
        limits
    }

    /// Starts the clock, and the supervision of the run.
    pub fn start(&self) -> Budget {
        let budget = self.unsupervised();
        super::supervision::supervise(&budget);
        budget
    }

    pub fn unsupervised(&self) -> Budget {
        Budget::new(self.time_limit, self.memory_limit.map(|megabytes| megabytes.saturating_mul(1 << 20)))
    }
}

#[derive(Args)]
pub struct Files {
    /// Specifications or Bule programs with their data, or one formula; `-` is standard input
    #[arg(required = true, value_name = "FILES")]
    pub files: Vec<PathBuf>,
    /// Override a const
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE", value_parser = assignment)]
    constants: Vec<(String, String)>,
    /// Read a CSV or TSV table for a given symbol or an open type
    #[arg(long, value_name = "NAME=FILE", value_parser = assignment)]
    data: Vec<(String, String)>,
    /// Whether tables have a header; by default that is told from their first row
    #[arg(long, value_parser = choice(&[("yes", true), ("no", false)]), action = clap::ArgAction::Set)]
    header: Option<bool>,
    /// How the value of a function is spelt in Boolean variables
    #[arg(long, default_value = "auto", value_parser = choice(FUNCTION_ENCODINGS))]
    function_encoding: FunctionEncoding,
    /// How a cycle in an inductive definition over unknown relations is encoded
    #[arg(long, default_value = "auto", value_parser = choice(INDUCTIVE_ENCODINGS))]
    inductive_encoding: InductiveEncoding,
    /// Do not derive the tuples that are certainly true or false before grounding
    #[arg(long)]
    no_bounds: bool,
}

impl Files {
    /// Adds everything to `input`.
    pub fn input(&self, input: Input, resources: &Resources) -> Input {
        let input = self.files.iter().fold(input.limits(resources.limits()), Input::file);
        let input = self.constants.iter().fold(input, |input, (name, value)| input.constant(name, value));
        let input = self.data.iter().fold(input, |input, (name, path)| input.table(name, path));
        match self.header {
            Some(has_header) => input.header(has_header),
            None => input,
        }
    }

    /// For the literal translation without the objectives, which only solving has a use for.
    pub fn ground_options(&self) -> GroundOptions {
        GroundOptions {
            functions: self.function_encoding,
            inductive: self.inductive_encoding,
            bounds: !self.no_bounds,
            objectives: false,
            plain: true,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct Solver {
    /// The built-in engine
    #[arg(long, default_value = "auto", value_parser = choice(ENGINES))]
    engine: Engine,
    /// How many engines run at once [default: all cores, but 1 for a job]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// The seed of the SAT solvers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give the formula to the engines as it is
    #[arg(long)]
    no_preprocess: bool,
    /// An external solver; it is split into words, never given to a shell, and the formula's path is appended
    #[arg(long, value_name = "COMMAND", value_parser = words, conflicts_with = "engine")]
    solver: Option<Words>,
    /// What the external solver reads
    #[arg(long, default_value = "qdimacs", value_parser = choice(SOLVER_FORMATS))]
    solver_format: ExternalFormat,
}

impl Solver {
    /// Whether it is one that reads nothing but the literal translation.
    pub fn is_plain(&self) -> bool {
        self.solver.is_some() || self.engine != Engine::Auto
    }

    pub fn options(&self, models: usize) -> SolveOptions {
        SolveOptions {
            models,
            engine: self.engine,
            threads: self.threads.unwrap_or_default(),
            seed: self.seed as u32,
            preprocess: !self.no_preprocess,
            external_format: self.solver_format,
            external: self.solver.clone().map(|words| words.0).unwrap_or_default(),
            ..SolveOptions::default()
        }
    }
}

/// The pictures come last. They need the specification, which `decode` and `join` do not have.
const OUTPUT_FORMATS: &[(&str, OutputFormat)] = &[
    ("text", OutputFormat::Text),
    ("json", OutputFormat::Json),
    ("qdimacs", OutputFormat::Qdimacs),
    ("svg", OutputFormat::Svg),
    ("dot", OutputFormat::Dot),
];

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub files: Files,
    /// List up to this many different models; 0 for all
    #[arg(short = 'n', long, value_name = "N", default_value_t = 1)]
    pub models: usize,
    /// Take a sentence as true, or literals of a Bule program or formula; with no model, name those to blame
    #[arg(long, value_name = "SENTENCE", allow_hyphen_values = true, conflicts_with = "certificate")]
    pub assume: Vec<String>,
    /// List the models from the best downward, and not only the best
    #[arg(long)]
    pub ranked: bool,
    /// Print just the number of models; with an objective, of the best ones
    #[arg(long, conflicts_with_all = ["models", "ranked", "certificate"])]
    pub count: bool,
    /// Print the tuples that are in every model, or in some; with an objective, of the best ones
    #[arg(long, value_parser = choice(CONSEQUENCES), conflicts_with_all = ["models", "ranked", "certificate", "count"])]
    pub consequences: Option<Consequences>,
    /// Show only the variables of a formula file's `c p show` and `c ind` lines
    #[arg(long, conflicts_with = "certificate")]
    pub project: bool,
    /// [default: qdimacs for a formula file, else text]
    #[arg(long, value_parser = choice(OUTPUT_FORMATS))]
    pub output_format: Option<OutputFormat>,
    /// Solve the literal translation, as `soq ground` writes it
    #[arg(long)]
    pub plain: bool,
    /// Write the winner's strategy as ASCII AIGER
    #[arg(long, value_name = "FILE", conflicts_with = "solver")]
    pub certificate: Option<PathBuf>,
    /// Print sizes and times for each phase and sentence
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub solver: Solver,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Ground {
    #[command(flatten)]
    pub files: Files,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// [default: by the ending of the output file, else qdimacs]
    #[arg(long, value_parser = choice(FORMATS))]
    pub format: Option<Format>,
    /// Leave out the variable table
    #[arg(long)]
    pub no_names: bool,
    /// Print sizes and times for each phase and sentence
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Check {
    /// Say which sentences the first model in this file breaks
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    #[command(flatten)]
    pub question: Question,
}

#[derive(Args)]
pub struct Question {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub solver: Solver,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Reading {
    /// [default: qdimacs for a plain formula file, else text]
    #[arg(long, value_parser = choice(&OUTPUT_FORMATS[..3]))]
    pub output_format: Option<OutputFormat>,
    /// Take a complete assignment as it is, without checking that it wins
    #[arg(long)]
    pub trust: bool,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Decode {
    /// The file that `soq ground` wrote
    pub formula: PathBuf,
    /// What the solver printed; `-` is standard input
    pub answer: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub files: Files,
    /// The strategy, as `solve --certificate` wrote it
    #[arg(long, value_name = "FILE")]
    pub certificate: PathBuf,
    /// Also write the check as a DIMACS formula that is unsatisfiable exactly if the strategy wins
    #[arg(long, value_name = "FILE")]
    pub dimacs: Option<PathBuf>,
    /// Solve afresh with the stored options, insist on the same verdict, and write a new certificate
    #[arg(long, value_name = "FILE", conflicts_with = "dimacs")]
    pub renew: Option<PathBuf>,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub files: Files,
    /// The transition system
    #[arg(long, default_value = "single", value_parser = choice(SYSTEMS))]
    pub system: System,
    /// One rule a line, or the search tree for Graphviz
    #[arg(long, default_value = "text", value_parser = choice(&FORMATS[4..]))]
    pub format: Format,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Split {
    #[command(flatten)]
    pub files: Files,
    /// How many jobs to make, at most
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub parts: u32,
    /// The folder to make
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Formulas, or the specification with its objective [default: qdimacs for clauses, qcir for a circuit]
    #[arg(long, value_parser = choice(PART_FORMATS))]
    pub format: Option<PartFormat>,
    /// Have the jobs count the models; it implies `--format soq`
    #[arg(long)]
    pub count: bool,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Clone, Copy)]
pub enum PartFormat {
    Formula(Format),
    Specification,
}

const PART_FORMATS: &[(&str, PartFormat)] = &[
    ("qdimacs", PartFormat::Formula(Format::Qdimacs)),
    ("qcir", PartFormat::Formula(Format::Qcir)),
    ("soq", PartFormat::Specification),
];

#[derive(Args)]
pub struct Job {
    /// The folder that `soq split` made
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// The number of the part, from 1
    pub part: usize,
    #[command(flatten)]
    pub solver: Solver,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Join {
    /// The folder that `soq split` made, with each part's answer as PART.out
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Print just the numbers of the parts that are still needed
    #[arg(long)]
    pub pending: bool,
    #[command(flatten)]
    pub reading: Reading,
}
