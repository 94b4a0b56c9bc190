//! What little the solver knows of the symbols behind its variables: which of them are alike, atom by atom.
//!
//! It only suggests which outer variable an inner one had best copy. Any choice is sound.

use hashbrown::HashMap;

use crate::circuit::{Lit, Var};

/// One symbol. All numbers are hashes.
#[derive(Clone, Debug)]
pub struct Table {
    pub name: u64,
    /// Of its sort, and of how it is encoded.
    pub kind: u64,
    /// A variable or a constant, by what it says of the symbol.
    pub atoms: HashMap<u64, Lit>,
}

#[derive(Debug, Default)]
pub struct Symbols {
    tables: Vec<Table>,
    /// The number of the table of each variable, and its atom.
    places: HashMap<Var, (usize, u64)>,
}

impl FromIterator<Table> for Symbols {
    fn from_iter<I: IntoIterator<Item = Table>>(tables: I) -> Symbols {
        let (tables, mut places): (Vec<Table>, _) = (tables.into_iter().collect(), HashMap::new());
        for (number, table) in tables.iter().enumerate() {
            let variables = table.atoms.iter().filter(|(_, lit)| !lit.is_constant());
            places.extend(variables.map(|(&atom, lit)| (lit.var(), (number, atom))));
        }
        Symbols { tables, places }
    }
}

impl Symbols {
    /// Those that have a variable among the nodes with `images`, over those images.
    pub fn extracted(&self, images: &HashMap<Var, Lit>) -> Symbols {
        let image = |(&atom, &lit): (&u64, &Lit)| Some((atom, images.get(&lit.var())?.signed(lit.is_positive())));
        let extracted = |table: &Table| Table { atoms: table.atoms.iter().filter_map(image).collect(), ..*table };
        self.tables_of(images.keys().copied()).into_iter().map(|number| extracted(&self.tables[number])).collect()
    }

    pub fn table_of(&self, var: Var) -> Option<usize> {
        self.places.get(&var).map(|&(table, _)| table)
    }

    /// In order.
    pub fn tables_of(&self, vars: impl Iterator<Item = Var>) -> Vec<usize> {
        let mut tables: Vec<usize> = vars.filter_map(|var| self.table_of(var)).collect();
        tables.sort_unstable();
        tables.dedup();
        tables
    }

    pub fn table(&self, number: usize) -> &Table {
        &self.tables[number]
    }

    /// The literal that says of the symbol `other` what this variable says of its own.
    pub fn counterpart(&self, var: Var, other: usize) -> Option<Lit> {
        self.tables[other].atoms.get(&self.places.get(&var)?.1).copied()
    }
}
