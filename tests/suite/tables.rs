//! Random tables, saved in many ways, give the rows that they were made from.

use fastrand::Rng;
use soq::{Budget, Input};

use crate::common::*;
use crate::oracles::seeds::check;
use crate::saved_files::encodings;

const STOCK: &str = "type Item
given price :: (item: Item) -> (unit_price: Decimal)
given partial stock :: (item: Item) -> (\"In stock?\": Int)
define cost(x :: Item) := price(x).
define have(x :: Item) := stock(x).
show cost, have.\n";

const NAMES: [&str; 6] = ["tea", "café", "rye bread", "salt, fine", "oil; olive", "2 eggs"];

struct Article {
    name: &'static str,
    cents: i64,
    stock: Option<i64>,
}

fn articles(rng: &mut Rng, size: usize) -> Vec<Article> {
    let mut names = NAMES;
    rng.shuffle(&mut names);
    let article = |&name| Article { name, cents: rng.i64(-300..200_000), stock: rng.bool().then(|| rng.i64(-3..5000)) };
    names[..size + 1].iter().map(article).collect()
}

fn price(cents: i64) -> String {
    format!("{}{}.{:02}", if cents < 0 { "-" } else { "" }, cents.abs() / 100, cents.abs() % 100)
}

fn quoted(name: &str) -> String {
    if name.chars().all(char::is_alphabetic) { name.to_owned() } else { format!("\"{name}\"") }
}

fn expected(articles: &[Article]) -> String {
    let shortest = |cents| price(cents).trim_end_matches('0').trim_end_matches('.').to_owned();
    let costs = articles.iter().map(|own| format!("{} -> {}", quoted(own.name), shortest(own.cents)));
    let stocks = articles.iter().filter_map(|own| Some(format!("{} -> {}", quoted(own.name), own.stock?)));
    format!(
        "cost = {{{}}}\nhave = {{{}}}\n",
        costs.collect::<Vec<_>>().join("; "),
        stocks.collect::<Vec<_>>().join("; ")
    )
}

fn any_case(heading: &str, rng: &mut Rng) -> String {
    let heading = if rng.bool() { heading.replace('_', " ") } else { heading.to_owned() };
    heading.chars().map(|c| if rng.bool() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() }).collect()
}

/// In any order of columns, with others among them.
fn sheet(articles: &[Article], rng: &mut Rng) -> String {
    let delimiter = [",", ";", "\t"][rng.usize(..3)];
    let point = if delimiter != "," && rng.bool() { "," } else { "." };
    let column = |heading: String, cell: &dyn Fn(&Article) -> String| -> Vec<String> {
        [heading].into_iter().chain(articles.iter().map(cell)).collect()
    };
    let is_scientific = rng.u8(..4) == 0;
    let number =
        |own: &Article| if is_scientific { format!("{}E-02", own.cents) } else { price(own.cents).replace('.', point) };
    let mut columns = vec![
        column(any_case("item", rng), &|own| quoted(own.name)),
        column(any_case("unit_price", rng), &number),
        column(any_case("in_stock?", rng), &|own| own.stock.map_or(String::new(), |stock| stock.to_string())),
    ];
    for (heading, cell) in [("Remark", "\"a, b; c\""), ("Price", "9"), ("", ""), ("Item no.", "1.200"), ("Sold", "")] {
        columns.extend(rng.bool().then(|| column(heading.to_owned(), &|_| cell.to_owned())));
    }
    rng.shuffle(&mut columns);
    let line =
        |row: usize| columns.iter().map(|column| column[row].as_str()).collect::<Vec<_>>().join(delimiter) + "\n";
    let title = ["", "", "Stock of the shop\n\n", &format!("sep={delimiter}\n")][rng.usize(..4)].to_owned();
    title + &(0..=articles.len()).map(line).collect::<String>()
}

fn only_model(input: Input, context: &str) -> String {
    let problem = input.load(&Budget::default()).unwrap_or_else(|error| panic!("{error}\n{context}"));
    let [model] = &all_models(&problem.ground(Default::default()).unwrap())[..] else { panic!("{context}") };
    model.to_string()
}

#[test]
fn named_columns_in_any_order_case_company_and_encoding() {
    let folder = Folder::with(&[]);
    check(150, |rng, size| {
        let articles = articles(rng, size);
        let text = sheet(&articles, rng);
        for (form, bytes) in encodings(&text).into_iter().chain([("UTF-8", text.clone().into())]) {
            folder.write("stock.csv", bytes);
            let (input, context) =
                (Input::new().text("a.soq", STOCK).file(folder.path("stock.csv")), format!("{form}\n{text}"));
            assert_eq!(only_model(input, &context), expected(&articles), "{context}");
        }
    });
}

#[test]
fn json_rows_as_lists_as_objects_and_by_argument() {
    check(100, |rng, size| {
        let articles = articles(rng, size);
        let mut member = |heading: &str, result: &dyn Fn(&Article) -> String| {
            let style = rng.u8(..3);
            let row = |own: &Article| match (style, own.name, result(own)) {
                (0, name, result) => format!("[\"{name}\", {result}]"),
                (1, name, result) => format!("{{\"{heading}\": {result}, \"extra\": [true], \"Item\": \"{name}\"}}"),
                (_, name, result) => format!("\"{name}\": {result}"),
            };
            let rows = articles.iter().map(row).collect::<Vec<_>>().join(",\n");
            if style == 2 { format!("{{{rows}}}") } else { format!("[{rows}]") }
        };
        let prices = member("Unit Price", &|own| price(own.cents));
        let stocks = member("in stock?", &|own| own.stock.map_or("null".to_owned(), |stock| stock.to_string()));
        let text = format!("{{\"price\": {prices}, \"stock\": {stocks}}}");
        let input = Input::new().text("a.soq", STOCK).text("stock.json", &text);
        assert_eq!(only_model(input, &text), expected(&articles), "{text}");
    });
}

#[test]
fn a_matrix_gives_its_filled_cells() {
    let specification =
        "type A\ntype B\ngiven partial m :: (A, B) -> Int\ndefine n(a :: A, b :: B) := m(a, b).\nshow n.\n";
    let folder = Folder::with(&[]);
    check(100, |rng, size| {
        let (delimiter, width) = ([",", ";", "\t"][rng.usize(..3)], [1, 3, 4, 5][size - 1]);
        let mut text: String = (0..width).map(|column| format!("{delimiter}b{column}")).collect();
        let mut rows = Vec::new();
        for row in 0..rng.usize(1..=4) {
            text += &format!("\na{row}");
            for column in 0..width {
                let cell = (rng.u8(..3) > 0).then(|| rng.i64(-9..99));
                text += &format!("{delimiter}{}", cell.map_or(String::new(), |cell| cell.to_string()));
                rows.extend(cell.map(|cell| format!("a{row},b{column} -> {cell}")));
            }
        }
        folder.write("m.csv", &text);
        let input = Input::new().text("a.soq", specification).table("m", folder.path("m.csv"));
        assert_eq!(only_model(input, &text), format!("n = {{{}}}\n", rows.join("; ")), "{text}");
    });
}

#[test]
fn numbers_and_dates_are_in_their_own_order_whatever_that_of_the_rows() {
    let specification = "type V\ngiven v :: (value: V)\ndefine rank(x :: V) := count{y :: V : y < x}.\nshow rank.\n";
    let ascending: [&[&str]; 4] = [
        &["-10.5", "-2", "0.25", "9.5", "10", "100.01"],
        &["-1,5", "0,75", "2", "9,5", "10,25", "11"],
        &["1999-12-31", "2023-10-02", "2024-01-09", "2024-01-10T08:00", "2024-01-10T17:30", "2024-11-01"],
        &["5E-3", "0.5", "7", "8.5", "1.2E+03", "1201"],
    ];
    check(60, |rng, size| {
        let mut rows: Vec<(usize, &&str)> = ascending[size - 1].iter().enumerate().collect();
        rng.shuffle(&mut rows);
        let text = rows.iter().fold("value;other\n".to_owned(), |text, (_, cell)| format!("{text}{cell};x\n"));
        let model = only_model(Input::new().text("a.soq", specification).text("v.csv", &text), &text);
        let ranks = model
            .trim_end_matches(['}', '\n'])
            .split("; ")
            .map(|row| row.rsplit_once(" -> ").unwrap().1.parse().unwrap());
        assert_eq!(
            ranks.collect::<Vec<usize>>(),
            rows.iter().map(|(rank, _)| *rank).collect::<Vec<_>>(),
            "{text}{model}"
        );
    });
}

#[test]
fn dates_and_numbers_are_in_order_with_those_of_another_type_and_with_any_that_is_written() {
    let ascending = [
        ["1999-12-31", "2023-10-02", "2024-01-09", "2024-01-10T08:00", "2024-01-10T17:30", "2024-11-01"],
        ["-10.5", "-2.5", "0.25", "9.5", "10.75", "100.01"],
    ];
    type Meaning = fn(usize, usize, usize) -> bool;
    let forms: [(&str, Meaning); 7] = [
        ("a(x) < b(x)", |a, b, _| a < b),
        ("a(x) >= b(x)", |a, b, _| a >= b),
        ("a(x) <= @", |a, _, limit| a <= limit),
        ("@ < b(x)", |_, b, limit| limit < b),
        ("max(a(x), @) <= b(x)", |a, b, limit| a.max(limit) <= b),
        ("min(a(x), b(x)) < min(b(x), @)", |a, b, limit| a.min(b) < b.min(limit)),
        ("(if a(x) < @ then b(x) else a(x)) < (if x = x then b(x) else a(x))", |a, b, limit| limit <= a && a < b),
    ];
    check(200, |rng, size| {
        let (kind, limit, (form, meaning)) = (rng.usize(..2), rng.usize(..6), forms[rng.usize(..forms.len())]);
        let texts = ascending[kind];
        let rows: Vec<[usize; 2]> = (0..size).map(|_| [rng.usize(..6), rng.usize(..6)]).collect();
        let line = |(x, [a, b]): (usize, &[usize; 2])| format!("{x},{},{}\n", texts[*a], texts[*b]);
        let table = "x,a,b\n".to_owned() + &rows.iter().enumerate().map(line).collect::<String>();
        let written = format!("\"{}\"", texts[limit]);
        let (constant, bound) = if kind == 0 && rng.bool() {
            (format!("const limit = {written}"), "limit")
        } else {
            (String::new(), &*written)
        };
        let text = format!(
            "type X\ntype A\ntype B\n{constant}\ngiven a :: (x: X) -> (a: A)\ngiven b :: (x: X) -> (b: B)\n\
             define holds(x :: X) := {}.\nshow holds.\n",
            form.replace('@', bound)
        );
        let wanted: Vec<String> =
            (0..size).filter(|&x| meaning(rows[x][0], rows[x][1], limit)).map(|x| x.to_string()).collect();
        let model = only_model(Input::new().text("a.soq", &text).text("t.csv", &table), &text);
        assert_eq!(model, format!("holds = {{{}}}\n", wanted.join("; ")), "{text}{table}");
    });
}

#[test]
fn a_const_beside_an_open_type_is_compared_or_draws_a_word() {
    let solve = |value: &str, cells: &str| {
        let text = format!(
            "const limit = {value}\ntype V\ngiven v :: (value: V)\ndefine low(x :: V) := x < limit.\nshow low."
        );
        Folder::with(&[("a.soq", &text), ("v.csv", &format!("value\n{cells}\n"))]).soq("solve a.soq v.csv")
    };
    assert!(solve("3", "10.5\n2.5").exits(0).out.contains("low = {\"2.5\"}"));
    assert!(solve("2024-03-01", "2024-01-01").exits(0).err.contains("`2020` has no place in the order of `V`"));
    assert!(solve("\"2024-03-01\"", "9/3/2024\n1/4/2024").exits(1).err.contains("`9/3/2024` looks like a date"));
    solve("\"2024-03-01\"", "1\n2").refuses("no one type orders both");
}

#[test]
fn a_date_as_a_number_is_refused_with_a_way_to_count() {
    let files = [("a.soq", "type Day\ngiven v :: (day: Day)\nk :: Day\nminimize k."), ("v.csv", "day\n2024-01-01\n")];
    Folder::with(&files).soq("solve a.soq v.csv").refuses("`count{d :: Day : d < …}`");
}

#[test]
fn what_only_looks_like_a_date_or_an_amount_draws_a_warning_where_it_is_ordered() {
    let warnings = |sentence: &str, cells: &str| {
        let input = Input::new().text("a.soq", format!("type V\ngiven v :: (value: V)\nk, m :: V\n{sentence}\n"));
        let input = input.text("v.tsv", format!("value\tother\n{}\tx\n", cells.replace('|', "\tx\n")));
        input.load(&Budget::default()).unwrap().warnings().to_string()
    };
    for (cells, noun) in [
        ("09/03/2024|10/01/2024", "a date"),
        ("9.3.2024|1.4.2024 12:00", "a date"),
        ("2024/03/09|2023/12/01", "a date"),
        ("2024-03|2023-12", "a date"),
        ("9 Mar 2024|January 5, 2024", "a date"),
        ("10:00|9:30", "a time"),
        ("9:30 PM|10:00 AM", "a time"),
        ("$12.00|$3.10", "an amount"),
        ("12,5 €|3 €", "an amount"),
        ("12%|9%", "an amount"),
        ("5 kg|700 g", "an amount"),
    ] {
        for sentence in ["k < m.", "k = max{x in v}."] {
            assert!(warnings(sentence, cells).contains(&format!("looks like {noun}")), "{cells}");
        }
        assert_eq!(warnings("k != m.", cells), "");
    }
    for cells in ["9:30|10:00", "$3.10|$12", "2023/12/01|2024/03/09", "2b|1a", "n2|n1", "mark2|may1", "3 eggs|2 figs"] {
        assert_eq!(warnings("k < m.", cells), "", "{cells}");
    }
}

#[test]
fn a_total_or_a_second_spelling_that_becomes_an_element_draws_one_warning() {
    let miles = "type Town\ngiven miles :: (Town, Town) -> Int else 0\n";
    let folder = Folder::with(&[("stock.soq", STOCK), ("miles.soq", miles)]);
    for (text, words) in [
        ("item,unit price,in stock?\ntea,1,3\njam,2,4\nTotal,3,7\n", "`Total` is taken as an element of `Item`"),
        ("item,unit price,in stock?\ntotal,1,3\njam,2,4\n", ""),
        (",ash,elm,Sum\nash,0,1,1\nelm,1,0,1\n", "`Sum` is taken as an element of `Town`"),
        (",ash,elm,oak\nash,0,1,1\nElm,1,0,1\n", "`Elm` here and `elm` at the top"),
        (",ash,birch,oak\nash,0,1,1\nbirsh,1,0,1\noak,1,1,0\n", "`birsh` here and `birch` at the top"),
        (",town2,town3,town4\ntown1,1,1,1\ntown2,,1,1\ntown3,,,1\n", ""),
        (",ash,elm,oak\nfir,1,2,3\n", ""),
        (",ash,elm,oak\nash,,2,3\nIn miles,,,\n", "this row has no cells"),
        (",ash,elm,oak\nash,,2,3\noak,,,\n", ""),
    ] {
        folder.write("t.csv", text);
        let arguments = if text.starts_with(',') { "miles.soq --data miles=t.csv" } else { "stock.soq t.csv" };
        let warnings = folder.soq(&format!("solve {arguments}")).exits(0).err;
        assert!(warnings.contains(words), "{text}{warnings}");
        assert_eq!(warnings.matches("warning").count(), usize::from(!words.is_empty()), "{text}{warnings}");
    }
}

#[test]
fn a_bad_table_draws_one_error_with_its_line() {
    let folder = Folder::with(&[("a.soq", STOCK)]);
    for (name, text, line, words) in [
        ("t.csv", "item;unit price;in stock?\ntea;1;1.200\n", 2, "may be a thousands separator"),
        ("t.csv", "item;unit price;in stock?\ntea;1;1,200\n", 2, "may be a thousands separator"),
        ("t.csv", "item,unit price,in stock?\ntea,\"1,200\",3\n", 2, "may be a thousands separator"),
        ("t.csv", "item;unit price;in stock?\ntea;1,5;1\njam;1.200;1\n", 3, "with `.` and with `,`"),
        ("t.csv", "item;unit price;in stock?\ntea;1.234,5;1\n", 2, "expected a number"),
        ("t.csv", "item;unit price;in stock?\ntea;1;2,5\n", 2, "expected an integer"),
        ("t.csv", "item,unit price,in stock?\ntea,1,5,3\n", 2, "4 cells, but the header has 3"),
        ("t.csv", "item,unit price,in stock?\ntea,1,3\n,2,3\n", 3, "empty cell in the column `item`"),
        ("t.csv", "item,unit price,in stock?\ntea,1,3\ntea,2,3\n", 3, "tea"),
        ("t.csv", "Item,ITEM,unit price,in stock?\ntea,tea,1,3\n", 1, "several columns called `item`"),
        ("t.csv", "item,cost\ntea,1\n", 1, "no column `unit_price`, which `price` takes"),
        ("t.csv", "name,in stock?\ntea,1\n", 1, "no column `item`, which `stock` takes"),
        ("t.json", "{\"price\": [\n[\"tea\", 1],\n[\"jam\" 2]]}", 3, "JSON cannot be read"),
        ("t.json", "{\"price\": [\n{\"item\": \"tea\"}]}", 2, "no `unit_price`"),
    ] {
        folder.write(name, text);
        let ran = folder.soq(&format!("solve a.soq {name}"));
        assert!(ran.err.matches("error").count() == 1 && !ran.err.contains("warning"), "{text}{}", ran.err);
        assert!(ran.err.contains(&format!("{name}:{line}:")), "{text}{}", ran.err);
        ran.refuses(words);
    }
}
