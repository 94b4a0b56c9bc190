//! Checks a certificate, or renews it.

use std::path::Path;

use soq::{Certificate, Error, Input, Problem, SolveOptions, Verification};

use super::arguments::Verify;
use super::commands::{ground_and_warn, load, overwriting, print, refuse_input, write_to};
use super::supervision::{LastWord, set_last_word};
use super::{FAILURE, Outcome, note};

pub fn verify(Verify { files, certificate: path, dimacs, renew, resources }: &Verify) -> Outcome {
    set_last_word(Some(LastWord::SILENT));
    let budget = resources.start();
    let certificate = Certificate::read(path, &resources.limits(), &budget)?;
    let problem = load(&files.input(Input::new().constants_of(&certificate), resources), &budget)?;
    for output in [dimacs, renew].into_iter().flatten() {
        refuse_input(&problem, output)?;
        refuse_certificate(path, output)?;
    }
    let (formula, constants) = (ground_and_warn(&problem, certificate.ground_options())?, constants_line(&problem));
    if let Some(output) = renew {
        let renewed = formula.renew(&certificate, &SolveOptions::default())?;
        write_to(Some(output), |out| renewed.write(out))?;
        let truth = renewed.claim().expect("it has been verified");
        let report = format!("VERIFIED\nA new strategy wins, so the formula is {truth}, as it was.\n{constants}");
        if output == Path::new("-") {
            note(report.trim_end());
        } else {
            print(&report)?;
        }
        return Ok(0);
    }
    if let Some(output) = dimacs {
        write_to(Some(output), |out| formula.write_check(&certificate, out))?;
    }
    match formula.verify(&certificate)? {
        Verification::Proves(truth) => {
            print(&format!("VERIFIED\nThe strategy wins, so the formula is {truth}.\n{constants}")).map(|()| 0)
        }
        Verification::Beaten(play) => {
            print(&format!("REFUTED\nThe strategy loses this play:\n{}\n{constants}", play.join("\n")))
                .map(|()| FAILURE)
        }
    }
}

fn refuse_certificate(certificate: &Path, output: &Path) -> Result<(), Error> {
    match [certificate, output].map(std::fs::canonicalize) {
        [Ok(one), Ok(other)] if one == other => Err(overwriting(output)),
        _ => Ok(()),
    }
}

/// The verdict is not about the specification as it is written, if any constant is overridden.
fn constants_line(problem: &Problem) -> String {
    let constants: Vec<String> = problem.constants().iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if constants.is_empty() { String::new() } else { format!("This is for {}.\n", constants.join(", ")) }
}
