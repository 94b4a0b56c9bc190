//! Values as 32-bit ids. Small integers are their own ids, in order; everything else is interned.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::Tuple;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

const BIAS: i64 = 1 << 30;
const INTERNED: u32 = 1 << 31;

impl Value {
    /// The largest magnitude of an integer that needs no interning.
    pub const SMALL: i64 = BIAS;
    pub const ZERO: Value = Value(BIAS as u32);
    /// What no text spells, and so differs from every element.
    pub const NOTHING: Value = Value(u32::MAX - 1);

    #[inline]
    pub fn small(integer: i64) -> Option<Value> {
        (-BIAS..BIAS).contains(&integer).then(|| Value((integer + BIAS) as u32))
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 < INTERNED).then(|| i64::from(self.0) - BIAS)
    }
}

#[derive(Debug)]
enum Entry {
    Integer(i64),
    Name(Arc<str>),
    /// `parts` are a name and its arguments.
    Compound {
        parts: Arc<[Value]>,
        extent: Extent,
    },
}

/// How large a term is.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub depth: u32,
    /// The number of its names and integers.
    pub size: u32,
}

/// The interning tables. Values are only ever added, so threads share one, and reading a value takes no lock.
#[derive(Debug, Default)]
pub struct Universe {
    entries: boxcar::Vec<Entry>,
    ids: Mutex<Ids>,
}

#[derive(Debug, Default)]
struct Ids {
    integers: HashMap<i64, Value>,
    names: HashMap<Arc<str>, Value>,
    compounds: HashMap<Arc<[Value]>, Value>,
}

impl Universe {
    fn ids(&self) -> MutexGuard<'_, Ids> {
        // An entry that a panic has left without an id does no harm.
        self.ids.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, entry: Entry) -> Value {
        Value(INTERNED + self.entries.push(entry) as u32)
    }

    #[inline]
    fn entry(&self, value: Value) -> Option<&Entry> {
        self.entries.get(value.0.checked_sub(INTERNED)? as usize)
    }
    #[inline]
    pub fn integer(&self, integer: i64) -> Value {
        Value::small(integer).unwrap_or_else(|| self.large_integer(integer))
    }

    #[cold]
    fn large_integer(&self, integer: i64) -> Value {
        *self.ids().integers.entry(integer).or_insert_with(|| self.add(Entry::Integer(integer)))
    }

    /// The element written `text`: an integer if that is how the integer prints, else a name.
    pub fn element(&self, text: &str) -> Value {
        match text.parse::<i64>() {
            Ok(integer) if itoa::Buffer::new().format(integer) == text => self.integer(integer),
            _ => self.name(text),
        }
    }

    pub fn name(&self, text: &str) -> Value {
        let mut ids = self.ids();
        if let Some(&known) = ids.names.get(text) {
            return known;
        }
        let text: Arc<str> = text.into();
        let value = self.add(Entry::Name(text.clone()));
        ids.names.insert(text, value);
        value
    }

    /// The term whose name is `parts[0]` and whose arguments follow.
    pub fn compound(&self, parts: &[Value]) -> Value {
        if let [name] = parts {
            return *name;
        }
        let mut ids = self.ids();
        if let Some(&known) = ids.compounds.get(parts) {
            return known;
        }
        let mut extent = Extent { depth: 0, size: 0 };
        for part in parts.iter().map(|&part| self.extent(part)) {
            extent = Extent { depth: extent.depth.max(part.depth + 1), size: extent.size.saturating_add(part.size) };
        }
        let parts: Arc<[Value]> = parts.into();
        let value = self.add(Entry::Compound { parts: parts.clone(), extent });
        ids.compounds.insert(parts, value);
        value
    }

    pub fn extent(&self, value: Value) -> Extent {
        match self.entry(value) {
            Some(Entry::Compound { extent, .. }) => *extent,
            _ => Extent { depth: 0, size: 1 },
        }
    }

    #[inline]
    pub fn as_integer(&self, value: Value) -> Option<i64> {
        value.as_small().or_else(|| match self.entry(value) {
            Some(Entry::Integer(integer)) => Some(*integer),
            _ => None,
        })
    }

    pub fn as_name(&self, value: Value) -> Option<Arc<str>> {
        match self.entry(value) {
            Some(Entry::Name(name)) => Some(name.clone()),
            _ => None,
        }
    }

    /// The name and arguments of a compound term; just the value for any other.
    pub fn parts(&self, value: Value) -> Tuple {
        match self.entry(value) {
            Some(Entry::Compound { parts, .. }) => Tuple::from_slice(parts),
            _ => Tuple::from_slice(&[value]),
        }
    }

    /// Bule's order of terms: names and compounds bytewise, then the integers.
    pub fn compare(&self, left: Value, right: Value) -> Ordering {
        match (self.as_integer(left), self.as_integer(right)) {
            (Some(left), Some(right)) => left.cmp(&right),
            (Some(_), None) => Ordering::Greater,
            (None, Some(_)) => Ordering::Less,
            (None, None) => self.compare_as_text(left, right),
        }
    }

    fn compare_as_text(&self, mut left: Value, mut right: Value) -> Ordering {
        while left != right {
            let (a, b) = (self.parts(left), self.parts(right));
            if a[0] != b[0] {
                let name = |value: Value| self.as_name(value).unwrap_or_else(|| self.text(value).into());
                return name(a[0]).cmp(&name(b[0])).then(a[0].cmp(&b[0]));
            }
            match a.iter().zip(&b).find(|(a, b)| a != b) {
                Some((a, b)) => (left, right) = (*a, *b),
                None => return a.len().cmp(&b.len()),
            }
        }
        Ordering::Equal
    }

    /// The value with no quotes.
    pub fn text(&self, value: Value) -> String {
        match self.entry(value) {
            Some(Entry::Name(name)) => String::from(&**name),
            _ => self.literal(value),
        }
    }

    /// The value as a specification would spell it.
    pub fn literal(&self, value: Value) -> String {
        let mut text = String::new();
        self.write(value, &mut text);
        text
    }

    /// `name(a,b)`, or just the name.
    pub fn application(&self, name: &str, args: &[Value]) -> String {
        let mut text = String::new();
        self.write_application(name, args, &mut text);
        text
    }

    pub fn write_application(&self, name: &str, args: &[Value], out: &mut String) {
        out.push_str(name);
        if !args.is_empty() {
            out.push('(');
            self.write_row(args, out);
            out.push(')');
        }
    }

    /// Comma-separated literals.
    pub fn write_row(&self, row: &[Value], out: &mut String) {
        for (at, &value) in row.iter().enumerate() {
            if at > 0 {
                out.push(',');
            }
            self.write(value, out);
        }
    }

    /// Appends the value, in quotes where it would not read back bare.
    pub fn write(&self, value: Value, out: &mut String) {
        self.write_spelled(value, Dialect::Specification, out);
    }

    /// Appends the value as Bule spells it, which has no reserved words.
    pub fn write_term(&self, value: Value, out: &mut String) {
        self.write_spelled(value, Dialect::Bule, out);
    }

    fn write_spelled(&self, value: Value, dialect: Dialect, out: &mut String) {
        if let Some(integer) = self.as_integer(value) {
            return out.push_str(itoa::Buffer::new().format(integer));
        }
        match self.entry(value) {
            Some(Entry::Compound { parts, .. }) => {
                for (at, &part) in parts.iter().enumerate() {
                    out.push_str(["", "(", ","][at.min(2)]);
                    crate::source::deeper(|| self.write_spelled(part, Dialect::Bule, out));
                }
                out.push(')');
            }
            Some(Entry::Name(name)) if is_name(name) && (dialect == Dialect::Bule || !RESERVED.contains(&&**name)) => {
                out.push_str(name)
            }
            Some(Entry::Name(name)) => quote(name, out),
            None if value == Value::NOTHING => out.push('?'),
            _ => unreachable!("every value is an integer, a name or a compound"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Specification,
    Bule,
}

/// The words that a specification puts in quotes to mean an element.
pub const RESERVED: [&str; 11] =
    ["forall", "exists", "not", "and", "or", "in", "where", "mod", "true", "false", "else"];

/// A name as a specification spells it.
pub fn spell_name(name: &str) -> std::borrow::Cow<'_, str> {
    if is_name(name) && !RESERVED.contains(&name) {
        return name.into();
    }
    let mut quoted = String::new();
    quote(name, &mut quoted);
    quoted.into()
}

fn is_name(text: &str) -> bool {
    let is_letter = |c: char| c == '_' || c.is_ascii_alphabetic() || pest::unicode::LETTER(c);
    text.starts_with(is_letter) && text.chars().all(|c| is_letter(c) || c.is_ascii_digit() || c == '\'')
}

/// Appends `text` in double quotes, on one line. Characters that reading would normalise are escaped.
pub fn quote(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            c if c.is_control() || (c.is_whitespace() && c != ' ') => out.push_str(&format!("\\u{{{:x}}}", c as u32)),
            c => out.push(c),
        }
    }
    out.push('"');
}

/// Reads the quoted string at the start of `text`, and gives it with the length of its spelling.
pub fn unquote(text: &str) -> Option<(String, usize)> {
    let mut chars = text.strip_prefix('"')?.chars();
    let mut plain = String::new();
    loop {
        match chars.next().filter(|&c| c != '\n')? {
            '"' => return Some((plain, text.len() - chars.as_str().len())),
            '\\' => match chars.next()? {
                'n' => plain.push('\n'),
                'r' => plain.push('\r'),
                't' => plain.push('\t'),
                'u' => {
                    let (digits, rest) = chars.as_str().strip_prefix('{')?.split_once('}')?;
                    plain.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
                    chars = rest.chars();
                }
                c @ ('"' | '\\') => plain.push(c),
                _ => return None,
            },
            c => plain.push(c),
        }
    }
}
