//! The language server, through its protocol.

use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value as Json, json};
use soq::{Budget, Error, Input, Severity};

use crate::common::*;
use crate::oracles::seeds::check;

struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    text: String,
}

fn uri_of(path: &Path) -> String {
    format!("file://{}", path.display()).replace(' ', "%20")
}

impl Client {
    fn start() -> Client {
        let mut server = Command::new(SOQ)
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut client = Client {
            replies: BufReader::new(server.stdout.take().unwrap()),
            server,
            uri: String::new(),
            text: String::new(),
        };
        assert_eq!(client.call("initialize", json!({"capabilities": {}})).unwrap()["serverInfo"]["name"], "soq");
        client.tell("initialized", json!({}));
        client
    }

    fn tell(&mut self, method: &str, params: Json) {
        Message::from(Notification::new(method.to_owned(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn call(&mut self, method: &str, params: Json) -> Result<Json, i32> {
        Message::from(Request::new(1.into(), method.to_owned(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            if let Message::Response(response) = Message::read(&mut self.replies).unwrap().unwrap() {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    fn diagnostics(&mut self, uri: &str) -> Vec<Json> {
        loop {
            if let Message::Notification(own) = Message::read(&mut self.replies).unwrap().unwrap()
                && own.params["uri"] == uri
            {
                return own.params["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    /// The document before it stays open.
    fn open_beside(&mut self, uri: &str, text: &str) -> Vec<Json> {
        (self.uri, self.text) = (uri.to_owned(), text.to_owned());
        self.tell(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": uri, "languageId": "", "version": 1, "text": text}}),
        );
        self.diagnostics(uri)
    }

    fn open(&mut self, uri: &str, text: &str) -> Vec<Json> {
        if !self.uri.is_empty() {
            let last = self.uri.clone();
            self.tell("textDocument/didClose", json!({"textDocument": {"uri": last}}));
            assert!(self.diagnostics(&last).is_empty());
        }
        self.open_beside(uri, text)
    }

    /// Each as its line, its columns, and the first line of its message.
    fn check(&mut self, text: &str) -> Vec<String> {
        let spell = |own: Json| {
            let (range, kind) = (&own["range"], if own["severity"] == 1 { "error" } else { "warning" });
            let message = own["message"].as_str().unwrap().lines().next().unwrap();
            format!(
                "{}:{}-{} {kind}: {message}",
                range["start"]["line"], range["start"]["character"], range["end"]["character"]
            )
        };
        self.open("untitled:Untitled-1", text).into_iter().map(spell).collect()
    }

    fn ask_at(&mut self, feature: &str, offset: usize) -> Json {
        let before = &self.text[..offset];
        let position = json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()});
        let params = json!({"textDocument": {"uri": self.uri}, "position": position});
        self.call(&format!("textDocument/{feature}"), params)
            .unwrap_or_else(|code| panic!("{feature} at {offset}: {code}\n{}", self.text))
    }

    /// At the end of the last occurrence of `marker`.
    fn ask(&mut self, feature: &str, marker: &str) -> Json {
        self.ask_at(feature, self.text.rfind(marker).unwrap() + marker.len())
    }

    fn hover(&mut self, marker: &str) -> String {
        self.ask("hover", marker)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    fn list(&mut self, feature: &str, marker: &str, key: &str) -> Vec<String> {
        self.ask(feature, marker).as_array().unwrap().iter().map(|own| own[key].as_str().unwrap().to_owned()).collect()
    }

    fn finish(mut self) {
        assert_eq!(self.call("shutdown", Json::Null), Ok(Json::Null));
        self.tell("exit", Json::Null);
        let ran = Ran::from(self.server.wait_with_output().unwrap());
        assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""));
    }
}

const SPECIFICATION: &str = "include \"std/graphs\"
const n = 3  # how many
type Colour = {red; green}

# The roads.
# One *way* each.
given road, rail :: (Node, Node)
colour :: Node -> Colour
define same(a, b :: Node) := colour(a) = colour(b).
proper: forall (x, y) in road : ~same(x, y) | colour(x) = red | path(rail, x, y).
exists colour :: (Node) : forall z :: Node : colour(z). # road
";

#[test]
fn hover_gives_the_sort_and_the_comment() {
    let mut client = Client::start();
    assert!(client.check(SPECIFICATION).is_empty());
    for (marker, expected) in [
        ("path(rai", "given rail :: (Node, Node)\n\nThe roads.\nOne *way* each."),
        ("| colour", "colour :: Node -> Colour"),
        (": colour", "colour :: (Node)"),
        ("const n", "const n = 3\n\nhow many"),
        ("~same", "define same(a, b :: Node)"),
        ("= red", "red :: Colour"),
        ("colour(b", "b :: Node"),
        ("same(x", "(x, y) in road"),
        ("# road", ""),
    ] {
        assert_eq!(client.hover(marker), expected, "{marker}");
    }
    assert!(client.hover("| path").starts_with("inductive path(E :: (Node, Node)"));
    assert_eq!(client.list("documentSymbol", "", "name"), ["n", "Colour", "road", "rail", "colour", "same", "proper"]);
    client.finish();
}

/// The text at a location.
fn text_at(location: &Json, own: &str) -> String {
    let file = location["uri"].as_str().unwrap().strip_prefix("file://");
    let text = file.map_or(own.to_owned(), |path| std::fs::read_to_string(path.replace("%20", " ")).unwrap());
    let [line, column] = ["line", "character"].map(|key| location["range"]["start"][key].as_u64().unwrap() as usize);
    text.lines().nth(line).unwrap().chars().skip(column).collect()
}

#[test]
fn definitions_are_found_in_scopes_and_libraries() {
    let mut client = Client::start();
    client.check(SPECIFICATION);
    for (marker, expected) in [
        ("path(rail", "rail :: ("),
        (": colour", "colour :: (Node) : forall"),
        ("colour(z", "z :: Node"),
        ("= red", "red; green"),
        ("| path", "path(E :: "),
        ("z :: Node", "Node"),
        ("std/gra", "# "),
    ] {
        let found = text_at(&client.ask("definition", marker), SPECIFICATION);
        assert!(found.starts_with(expected), "{marker}: {found}");
    }
    let copy = client.ask("definition", "| path")["uri"].as_str().unwrap()["file://".len()..].to_owned();
    client.finish();
    assert!(!Path::new(&copy).exists());
}

#[test]
fn an_included_file_is_read_as_it_is_being_typed() {
    let folder = Folder::with(&[("my part.soq", "include \"main.soq\"\np :: ()"), ("main.soq", "")]);
    let ([main, part], mut client) =
        (["main.soq", "my part.soq"].map(|name| uri_of(&folder.path(name))), Client::start());
    assert!(client.open(&main, "q :: ()\ninclude \"my part.soq\"\np | q.").is_empty());
    assert_eq!(text_at(&client.ask("definition", "\np"), ""), "p :: ()");

    assert_eq!(client.open_beside(&part, "p :: (Missing)").len(), 1);
    let [error] = &client.diagnostics(&main)[..] else { panic!("one error") };
    assert_eq!(
        (&error["range"]["start"]["line"], &error["relatedInformation"][0]["location"]["uri"]),
        (&json!(1), &json!(part))
    );
    client.tell(
        "textDocument/didChange",
        json!({"textDocument": {"uri": part, "version": 2}, "contentChanges": [{"text": "p :: ()"}]}),
    );
    assert!(client.diagnostics(&main).is_empty());
    client.finish();
}

#[test]
fn completion_works_in_a_statement_that_is_half_typed() {
    let mut client = Client::start();
    client.check(&format!("{SPECIFICATION}define half(u :: Node) := forall near in road : col"));
    let labels = client.list("completion", ": col", "label");
    for word in ["u", "near", "colour", "half", "path", "red", "Node", "exists"] {
        assert_eq!(labels.iter().filter(|label| *label == word).count(), 1, "{word} in {labels:?}");
    }
    assert!(["col", "z", "proper"].iter().all(|word| !labels.contains(&word.to_string())), "{labels:?}");
    assert!(client.hover("near in road").starts_with("given road"));
    assert!(client.list("completion", "# how", "label").is_empty());
    assert_eq!(client.list("completion", "std/", "label"), ["std/argumentation", "std/graphs"]);
    client.finish();
}

#[test]
fn columns_count_utf16_in_the_text_as_it_was_typed() {
    let mut client = Client::start();
    // An emoji, a decomposed accent, a space of no width, and each kind of line end.
    for (line, start) in [("p(\"😀\") & q.", 10), ("p(\"e\u{301}\") & q.", 10), ("\u{200b}p(é) ∧ q.", 8)] {
        for end in ["\n", "\r\n", "\r"] {
            let text = ["\u{feff}type T = {\"😀\"; é}", "p :: (T)", line].join(end);
            assert_eq!(
                client.check(&text),
                [format!("2:{start}-{} error: there is no predicate or definition called `q`", start + 1)]
            );
        }
    }
    client.check("type T = {\"😀😀😀\"}\np, r :: (T)\np(\"😀😀😀\") & r(\"😀😀😀\").");
    assert_eq!(client.hover("& r"), "r :: (T)");
    assert_eq!(client.ask("hover", "& r")["range"]["start"]["character"], 14);
    client.finish();
}

#[test]
fn nothing_that_data_could_put_right_is_an_error_and_all_else_is() {
    let (mut client, head) = (
        Client::start(),
        "type T\ntype C = {red}\ngiven e :: (T, T)\ngiven n :: Int\ngiven w :: C -> Int\nc :: T -> C\n",
    );
    for (rest, expected) in [
        ("const t = a\ne(t, b) & e(1, \"x\") & t != b & w(red) > n.", ""),
        ("const m = max{x :: C : w(x)}\nk :: {1..m}\nk = 7 | k > 2.", ""),
        ("s :: (T)\ns = {a}\ns(b) & forall x :: T : x < \"2024-03-09\".", ""),
        ("e(a).", "6:0-4 error: `e` takes 2 arguments, but is given 1"),
        ("c(a) = rde.", "6:7-10 error: `rde` is not an element of `C`"),
        ("f(a).", "6:0-1 error: there is no predicate or definition called `f`"),
        (
            "forall x :: T : e(x, y).",
            "6:21-22 warning: `y` is not bound or declared, so the data must have it as an element",
        ),
    ] {
        assert_eq!(client.check(&format!("{head}{rest}")).join("\n"), expected, "{rest}");
    }
    client.finish();
}

#[test]
fn it_waits_for_no_pipe_and_overflows_no_stack() {
    let mut client = Client::start();
    for name in ["-", "/dev/stdin", "."] {
        assert!(client.check(&format!("include \"{name}\""))[0].ends_with("is no ordinary file"), "{name}");
    }
    for (depth, errors) in [(4000, 0), (50_000, 1)] {
        assert_eq!(client.check(&format!("p :: ()\n{}p{}.", "(p & ".repeat(depth), ")".repeat(depth))).len(), errors);
        assert_eq!(client.hover("& p"), "p :: ()");
    }
    client.finish();
}

#[test]
fn it_never_grounds() {
    let (mut client, endless) = (Client::start(), "count{x, y, z :: {1..9999999} : (x * y + z) mod 7 = x mod z}");
    assert!(client.check(&format!("const n = {endless}\nassert {endless} = 0.\n{endless} = 1.")).is_empty());
    let endless_rules = "#ground n[0].
n[X] :: #ground n[X+1].
n[X], X < 0 :: #fail.";
    assert_eq!(client.open("file:///rules.bul", endless_rules), [Json::Null; 0]);
    let errors = client.open("file:///a.bul", "edge[X] :: p(X).\n#exists[0] p(.");
    assert_eq!((errors.len(), &errors[0]["range"]["start"]["line"]), (1, &json!(1)));
    client.finish();
}

/// A file that is sound with its data has no error here. One with no data has those of `check`.
#[test]
fn it_agrees_with_check_on_every_file_of_the_project() {
    let (mut client, mut agreed) = (Client::start(), 0);
    for path in ["examples", "std", "benches", "tests/cases"].iter().flat_map(|folder| files_under(&project(folder))) {
        let is_source = path.extension().is_some_and(|ending| ending == "soq" || ending == "bul");
        let Some(text) =
            std::fs::read_to_string(&path).ok().filter(|_| is_source && !path.starts_with(project("examples/data")))
        else {
            continue;
        };
        let errors: Vec<Json> =
            client.open(&uri_of(&path), &text).into_iter().filter(|own| own["severity"] == 1).collect();
        let loaded = path.starts_with(project("tests")).then(|| Input::new().file(&path).load(&Budget::default()));
        let Some(Err(Error::Invalid(report))) = loaded else {
            assert!(errors.is_empty(), "{path:?}: {errors:?}");
            continue;
        };
        let first = report.messages().iter().find(|own| own.severity == Severity::Error).unwrap();
        assert!(
            errors.iter().any(|own| own["message"].as_str().unwrap().contains(&first.text)),
            "{path:?}: {}",
            first.text
        );
        agreed += 1;
    }
    assert!(agreed >= 10, "{agreed}");
    client.finish();
}

#[test]
fn it_survives_any_cut_and_splice_of_the_gallery() {
    let is_source =
        |path: &&std::path::PathBuf| path.extension().is_some_and(|ending| ending == "soq" || ending == "bul");
    let files = files_under(&project("examples"));
    let files: Vec<_> =
        files.iter().filter(is_source).map(|path| (uri_of(path), std::fs::read_to_string(path).unwrap())).collect();
    let client = std::cell::RefCell::new(Client::start());
    check(500, |rng, _| {
        let (mut client, (uri, text)) = (client.borrow_mut(), rng.choice(&files).unwrap());
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        let end = text.floor_char_boundary(start + [0, 1, 5, 40, text.len()][rng.usize(..5)]);
        let typed = rng
            .choice([
                "",
                "",
                "\"",
                "(",
                "{",
                "::",
                ".",
                "\n",
                "😀",
                "e\u{301}",
                "“",
                "\u{2028}",
                "define ",
                "forall x ",
            ])
            .unwrap();
        client.open(uri, &format!("{}{typed}{}", &text[..start], &text[end..]));
        for feature in ["hover", "definition", "completion", "documentSymbol"] {
            client.ask_at(feature, start + typed.len() * rng.usize(..2));
        }
    });
    let mut client = client.into_inner();
    let far = json!({"textDocument": {"uri": client.uri}, "position": {"line": 9999, "character": 9999}});
    assert!(client.call("textDocument/completion", far).is_ok());
    assert_eq!(
        ["textDocument/hover", "no/such"].map(|method| client.call(method, json!({}))),
        [Err(-32602), Err(-32601)]
    );
    client.finish();
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_gets_each_feature() {
    let folder = Folder::with(&[("a.soq", SPECIFICATION), ("a.bul", "#exists[0] p.\n#exists[0] q(.\n")]);
    let script = project("tests/suite/neovim.lua");
    let ran = folder.shell(&format!(
        "XDG_CACHE_HOME=. XDG_STATE_HOME=. nvim --headless -u NONE -i NONE -n a.soq -c 'luafile {}'",
        script.display()
    ));
    let expected = "hover: colour :: Node -> Colour\ndefinition: path(E\ncompletion: true\noutline: n Colour road rail colour same proper\n\
                    error at byte 20: there is no predicate or definition called `q`\nerrors after the undo: 0\n\
                    a.soq: WARN on line 12\na.bul: ERROR on line 2\n";
    assert_eq!((ran.code, ran.out.as_str()), (Some(0), expected), "{}", ran.err);
}
