//! Holds the manual against the product. The tutorial needs curl and jq, so `.ci/checks/tutorial` runs that.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use pacta_engine::Definition;

use crate::harness::repository;

struct Page {
    path: PathBuf,
    /// The language and text of each fenced block.
    blocks: Vec<(String, String)>,
    /// All that is outside them.
    prose: String,
}

impl Page {
    fn read(path: PathBuf) -> Self {
        let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let parts: Vec<_> = text.split("\n```").collect();
        let fenced = parts.iter().skip(1).step_by(2).map(|part| part.split_once('\n').unwrap());
        let blocks = fenced.map(|(language, text)| (language.to_owned(), text.to_owned())).collect();
        Self { path, blocks, prose: parts.into_iter().step_by(2).collect() }
    }

    fn blocks(&self, language: &str) -> impl Iterator<Item = String> {
        self.blocks.iter().filter(move |block| block.0 == language).map(|block| block.1.clone())
    }

    fn code_spans(&self) -> impl Iterator<Item = &str> {
        self.prose.split('`').skip(1).step_by(2)
    }

    /// The arguments of each `pacta` command in a shell block or a code span.
    fn command_lines(&self) -> Vec<String> {
        let scripts: Vec<_> = self.blocks("sh").chain(self.blocks("console")).collect();
        let script = scripts.join("\n").replace("\\\n", " ");
        let commands = script.lines().flat_map(|line| line.split("$(")).chain(self.code_spans());
        let arguments = commands.filter_map(|command| command.trim_start_matches([' ', '$']).strip_prefix("pacta "));
        arguments.map(str::to_owned).collect()
    }

    fn relative_links(&self) -> Vec<String> {
        let targets = self.prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        targets.filter(|target| !target.contains("://")).map(str::to_owned).collect()
    }

    fn has_anchor(&self, anchor: &str) -> bool {
        let mut headings = self.prose.lines().filter(|line| line.starts_with('#'));
        headings.any(|heading| {
            let kept = heading.replace(|letter: char| !letter.is_alphanumeric() && !" -_".contains(letter), "");
            kept.trim().to_lowercase().replace(' ', "-") == anchor
        })
    }
}

/// Takes examples from every page, and fails with the faults of all of them.
fn check(examples: impl Fn(&Page) -> Vec<String>, fault: impl Fn(&Page, &str) -> Option<String>) {
    let docs = std::fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| is_page(path)).chain([repository("README.md")]);
    let (mut count, mut faults) = (0, Vec::new());
    for page in paths.map(Page::read) {
        for example in examples(&page) {
            count += 1;
            faults.extend(fault(&page, &example).map(|fault| format!("{}: {example}\n  {fault}", page.path.display())));
        }
    }
    assert!(count > 0, "the manual has no such example");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn is_page(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "md")
}

fn pacta(args: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_pacta")).args(args).output().unwrap()
}

/// With `--help` last, the parser reads all that comes before it, and nothing is carried out.
fn help(args: &[&str]) -> Output {
    pacta(&[args, &["--help"]].concat())
}

fn yaml_with_key(page: &Page, key: &str) -> Vec<String> {
    page.blocks("yaml").filter(|text| text.lines().any(|line| line.starts_with(key))).collect()
}

#[test]
fn graphql_examples_are_valid() {
    let (schema, runtime) = (pacta::graphql::schema(), tokio::runtime::Runtime::new().unwrap());
    let fault = |document: &str| {
        // This validates the document, and runs no resolver.
        let request = async_graphql::Request::new(document).only_introspection();
        runtime.block_on(schema.execute(request)).errors.pop().map(|error| error.message)
    };
    assert!(fault("{ contracts { noSuchField } }").is_some());
    check(|page| page.blocks("graphql").collect(), |_, document| fault(document));
}

#[test]
fn contract_examples_compile() {
    check(|page| yaml_with_key(page, "pacta:"), |_, text| Definition::parse(text).err().map(|all| format!("{all:?}")));
}

#[test]
fn scenario_examples_pass() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("scenario.yaml");
    let fault = |_: &Page, text: &str| {
        std::fs::write(&file, text.replace("../seed", repository("seed").to_str().unwrap())).unwrap();
        let output = pacta(&["simulate", "--quiet", file.to_str().unwrap()]);
        (!output.status.success()).then(|| format!("{output:?}"))
    };
    check(|page| yaml_with_key(page, "steps:"), fault);
}

/// What the argument parser says against a line, which may be a synopsis such as `jobs list [--limit N]`.
fn usage_fault(line: &str) -> Option<String> {
    let line = line.split(')').next().unwrap().replace(['[', ']', '"', '\''], "");
    let words = line.split_whitespace().take_while(|word| *word != "--" && !word.contains(['>', '<', '&', '#']));
    let mut words: Vec<_> = words.map(|word| word.split('|').next().unwrap()).take_while(|w| !w.is_empty()).collect();
    loop {
        let output = help(&words);
        if output.status.success() {
            return None;
        }
        let complaint = String::from_utf8(output.stderr).unwrap();
        // A placeholder is no valid value, so go on without it and its option.
        let stands_for_value = |word: &&str| {
            word.to_uppercase() == *word
                && word.contains(char::is_alphabetic)
                && complaint.contains(&format!("invalid value '{word}'"))
        };
        let Some(place) = words.iter().position(stands_for_value) else { return Some(complaint) };
        words.drain(place - usize::from(words[place - 1].starts_with("--"))..=place);
    }
}

#[test]
fn command_lines_name_real_commands_and_options() {
    for wrong in ["settle", "jobs list [--limit N] --newest", "draw house.yaml --format png"] {
        assert!(usage_fault(wrong).is_some(), "{wrong}");
    }
    check(Page::command_lines, |_, line| usage_fault(line.trim_start_matches("COMMAND")));
}

#[test]
fn the_reference_has_every_command_and_option() {
    let page = Page::read(repository("docs/command-line.md"));
    let spans: Vec<_> = page.code_spans().map(|span| format!("{span} ")).collect();
    let (mut waiting, mut names) = (vec!["pacta".to_owned()], Vec::new());
    while let Some(command) = waiting.pop() {
        let text = String::from_utf8(help(&command.split(' ').skip(1).collect::<Vec<_>>()).stdout).unwrap();
        let listed = text.lines().skip_while(|line| *line != "Commands:").skip(1);
        let inner = listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help");
        waiting.extend(inner.map(|name| format!("{command} {name}")));
        let options = text.lines().filter(|line| line.trim_start().starts_with('-'));
        let options = options.filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")));
        names.extend(options.map(str::to_owned).chain([command]));
    }
    assert!(["pacta jobs list", "--limit"].iter().all(|name| names.contains(&name.to_string())), "{names:?}");
    names.retain(|name| !spans.iter().any(|span| span.contains(&format!("{name} "))));
    assert_eq!(names, Vec::<String>::new());
}

#[test]
fn every_error_code_and_status_is_explained() {
    let schema = pacta::graphql::schema().sdl();
    for (name, path) in [("ErrorCode", "docs/graphql.md"), ("ActivityStatus", "docs/model.md")] {
        let body = schema.split_once(&format!("enum {name} {{")).unwrap().1.split_once("\n}").unwrap().0;
        let values = body.split("\"\"\"").step_by(2).flat_map(str::split_whitespace);
        let prose = Page::read(repository(path)).prose;
        let missing: Vec<_> = values.filter(|value| !prose.contains(&format!("| `{value}` |"))).collect();
        assert!(missing.is_empty(), "{path} has no row for {missing:?}");
    }
}

#[test]
fn relative_links_resolve() {
    check(Page::relative_links, |page, link| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() { page.path.clone() } else { page.path.parent().unwrap().join(file) };
        if !target.exists() {
            return Some("there is no such file".to_owned());
        }
        let lost = !anchor.is_empty() && is_page(&target) && !Page::read(target).has_anchor(anchor);
        lost.then(|| "there is no such heading".to_owned())
    });
}
