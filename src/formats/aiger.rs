//! Combinational ASCII AIGER, the format of certificates.

use std::io::Write;

use hashbrown::HashMap;

use crate::circuit::{Circuit, Lit, Var};
use crate::source::{Diagnostic, Text};

/// An and-inverter graph in order: node 0 is false, the inputs follow, and each gate comes after what it reads.
/// A literal is twice its node, plus one if it is negated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Aiger {
    pub inputs: Vec<String>,
    pub gates: Vec<[u32; 2]>,
    pub outputs: Vec<(String, u32)>,
    pub comments: Vec<String>,
}

impl Aiger {
    /// The part of `circuit` under `outputs`. An input that the circuit does not have is `None`.
    pub fn from_circuit(circuit: &Circuit, inputs: Vec<(String, Option<Var>)>, outputs: Vec<(String, Lit)>) -> Aiger {
        let mut codes = vec![0; circuit.len()];
        codes[0] = 1;
        for (node, (_, var)) in (1..).zip(&inputs) {
            if let Some(var) = *var {
                codes[var as usize] = 2 * node;
            }
        }
        let code = |codes: &[u32], lit: Lit| codes[lit.index()] ^ u32::from(!lit.is_positive());
        let (used, mut gates) = (circuit.reachable(outputs.iter().map(|&(_, lit)| lit)), Vec::new());
        for var in (1..circuit.len() as Var).filter(|&var| used[var as usize] && !circuit.is_variable(var)) {
            let join = |left: u32, right: u32| {
                gates.push([left.max(right), left.min(right)]);
                2 * (inputs.len() + gates.len()) as u32
            };
            codes[var as usize] =
                circuit.inputs(var).iter().map(|&input| code(&codes, input)).reduce(join).unwrap_or(1);
        }
        let outputs = outputs.into_iter().map(|(name, lit)| (name, code(&codes, lit))).collect();
        Aiger { inputs: inputs.into_iter().map(|(name, _)| name).collect(), gates, outputs, comments: Vec::new() }
    }

    pub fn write(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let mut out = std::io::BufWriter::new(out);
        let (inputs, gates) = (self.inputs.len(), self.gates.len());
        writeln!(out, "aag {} {inputs} 0 {} {gates}", inputs + gates, self.outputs.len())?;
        (1..=inputs).try_for_each(|node| writeln!(out, "{}", 2 * node))?;
        self.outputs.iter().try_for_each(|(_, code)| writeln!(out, "{code}"))?;
        (inputs + 1..)
            .zip(&self.gates)
            .try_for_each(|(node, [left, right])| writeln!(out, "{} {left} {right}", 2 * node))?;
        self.inputs.iter().enumerate().try_for_each(|(at, name)| writeln!(out, "i{at} {name}"))?;
        self.outputs.iter().enumerate().try_for_each(|(at, (name, _))| writeln!(out, "o{at} {name}"))?;
        writeln!(out, "c")?;
        self.comments.iter().try_for_each(|comment| writeln!(out, "{comment}"))?;
        out.flush()
    }

    /// Takes any numbering and any order of gates. The header's counts are checked against the lines, not trusted.
    pub fn read(source: Text<'_>) -> Result<Aiger, Diagnostic> {
        let mut lines = source.lines();
        let header = lines.next().unwrap_or(source.end());
        let [inputs, outputs, gates] = counts(header).ok_or_else(|| {
            source.error(header, "expected the header `aag M I 0 O A` of ASCII AIGER without latches or properties")
        })?;
        let inputs = section::<1>(source, &mut lines, inputs, "an input")?;
        let outputs = section::<1>(source, &mut lines, outputs, "an output")?;
        let gates = section::<3>(source, &mut lines, gates, "a gate")?;
        let mut order =
            Order { source, gates: &gates, nodes: HashMap::from([(0, Place::Done(0))]), aiger: Aiger::default() };
        let defined = inputs.iter().zip(1..).map(|((line, [code]), node)| (line, code, Place::Done(2 * node)));
        for (line, code, place) in
            defined.chain(gates.iter().enumerate().map(|(at, (line, [code, ..]))| (line, code, Place::Waiting(at))))
        {
            if code % 2 == 1 || order.nodes.insert(code / 2, place).is_some() {
                return Err(
                    source.error(line, format!("{code} cannot be defined here: it is odd, or has a meaning already"))
                );
            }
        }
        order.aiger.inputs = vec![String::new(); inputs.len()];
        for (line, [code, ..]) in &gates {
            order.place(line, *code)?;
        }
        order.aiger.outputs = outputs
            .iter()
            .map(|(line, [code])| Ok((String::new(), order.place(line, *code)?)))
            .collect::<Result<_, Diagnostic>>()?;
        let mut aiger = order.aiger;
        for line in lines.by_ref().take_while(|line| *line != "c") {
            let symbol = line.split_once(' ').and_then(|(key, name)| match key.split_at_checked(1)? {
                ("i", at) => Some((aiger.inputs.get_mut(at.parse::<usize>().ok()?)?, name)),
                ("o", at) => Some((&mut aiger.outputs.get_mut(at.parse::<usize>().ok()?)?.0, name)),
                _ => None,
            });
            let (slot, name) =
                symbol.ok_or_else(|| source.error(line, "expected the name of an input or output, such as `i0 17`"))?;
            *slot = name.trim().to_owned();
        }
        aiger.comments = lines.map(str::to_owned).collect();
        Ok(aiger)
    }
}

fn numbers(line: &str) -> Option<Vec<u32>> {
    line.split_whitespace().map(|word| word.parse().ok()).collect()
}

/// Of inputs, outputs and gates. AIGER 1.9 adds up to four counts of properties, of which a strategy has none.
fn counts(header: &str) -> Option<[u32; 3]> {
    match numbers(header.strip_prefix("aag ")?)?[..] {
        [_, inputs, 0, outputs, gates, ref properties @ ..] if [0; 4].starts_with(properties) => {
            Some([inputs, outputs, gates])
        }
        _ => None,
    }
}

fn section<'t, const N: usize>(
    source: Text<'t>,
    lines: &mut impl Iterator<Item = &'t str>,
    count: u32,
    what: &str,
) -> Result<Vec<(&'t str, [u32; N])>, Diagnostic> {
    let mut entry = |_| {
        let line = lines
            .next()
            .ok_or_else(|| source.error(source.end(), format!("expected {what}; the file may be cut short")))?;
        let codes = numbers(line).and_then(|codes| codes.try_into().ok());
        Ok((line, codes.ok_or_else(|| source.error(line, format!("expected {what}")))?))
    };
    (0..count).map(&mut entry).collect()
}

#[derive(Clone, Copy)]
enum Place {
    Waiting(usize),
    Open(usize),
    Done(u32),
}

struct Visit<'t> {
    /// The line that mentions the literal.
    line: &'t str,
    code: u32,
    /// Whether the inputs of its gate have been placed.
    has_inputs: bool,
}

/// Puts the gates of a file in order.
struct Order<'o, 't> {
    source: Text<'t>,
    gates: &'o [(&'t str, [u32; 3])],
    nodes: HashMap<u32, Place>,
    aiger: Aiger,
}

impl Order<'_, '_> {
    /// The new literal for `code`, which `line` mentions.
    fn place(&mut self, line: &str, code: u32) -> Result<u32, Diagnostic> {
        let done = |nodes: &HashMap<u32, Place>, code: u32| {
            let Some(Place::Done(new)) = nodes.get(&(code / 2)) else { unreachable!("{code} has been placed") };
            new ^ (code & 1)
        };
        let mut pending = vec![Visit { line, code, has_inputs: false }];
        while let Some(Visit { line, code, has_inputs }) = pending.pop() {
            match self.nodes.get(&(code / 2)).copied() {
                None => return Err(self.source.error(line, format!("{code} is neither an input nor a gate"))),
                Some(Place::Done(_)) => {}
                Some(Place::Waiting(at)) => {
                    let (line, [_, left, right]) = self.gates[at];
                    self.nodes.insert(code / 2, Place::Open(at));
                    pending.push(Visit { line, code, has_inputs: true });
                    pending.extend([left, right].map(|code| Visit { line, code, has_inputs: false }));
                }
                Some(Place::Open(at)) if has_inputs => {
                    let (_, [_, left, right]) = self.gates[at];
                    self.aiger.gates.push([done(&self.nodes, left), done(&self.nodes, right)]);
                    self.nodes
                        .insert(code / 2, Place::Done(2 * (self.aiger.inputs.len() + self.aiger.gates.len()) as u32));
                }
                Some(Place::Open(_)) => return Err(self.source.error(line, "this gate depends on itself")),
            }
        }
        Ok(done(&self.nodes, code))
    }
}
