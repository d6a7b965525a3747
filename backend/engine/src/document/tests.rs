use rust_decimal::Decimal;

use super::{Node, Spelling};

fn parse(text: &str) -> Node {
    Node::parse(text).unwrap_or_else(|faults| panic!("{faults}\n{text}"))
}

#[test]
fn every_way_to_save_a_file_gives_the_same_tree() {
    let expected = parse("a: 1.10\nb: [no, é😀]\nc: {d: x}\n");
    for text in [
        "\u{feff}a: 1.10\r\nb:\r\n  - no\r\n  - é😀\r\nc:\r\n  d: x\r\n",
        "a\u{a0}:\u{a0}1.10\u{a0}\nb:\n\u{a0} -\u{a0}no\n \u{a0}- 'é😀'\u{a0}\nc:\u{a0}{\u{a0}d: x\u{200b}}\n",
        "{\n\u{a0}\u{a0}\"a\":\u{a0}1.10, b: [no,\u{202f}é😀], c: {d: x}}",
        "a: 1.10\rb: [no, é😀]\rc: {d: x}",
        "%YAML 1.2\n---\na: 1.10 # note\nb: ['no', \"é😀\"]\nc: {d: !!str x}\n...\n",
        "---\na: 1.10\nb: [no, é😀]\nc: {d: x}\n---\n",
        "a:\t1.10\nb: [\n  no,\n  é😀,\n]\nc: {\n  d: x\n}\n",
        "\u{feff}{\r\n\t\"a\":\t1.10,\r\n\t\"b\":[\"no\",\"\\u00e9\\ud83d\\ude00\"],\"c\":{\"d\":\"x\"}}",
        "{\n\t\"a\": 1.10,\n\t\"b\": [\"no\", \"é😀\",],\n\t\"c\": {\"d\": \"x\"},\n}",
    ] {
        assert_eq!(parse(text), expected, "{text:?}");
    }
}

#[test]
fn every_kind_of_line_end_counts_once() {
    for text in ["a: 1\nb:  2", "{\"a\": 1,\n\"b\":2}"] {
        for end in ["\n", "\r\n", "\r"] {
            assert_eq!(parse(&text.replace('\n', end)).get("b").unwrap().location.to_string(), "2:5", "{text} {end:?}");
        }
    }
}

#[test]
fn aliases_merges_and_split_numbers_are_resolved() {
    for (text, expected) in [
        ("a: &x [1, 2]\nb: *x", "{a: [1, 2], b: [1, 2]}"),
        (
            "- &x {a: 1, b: 2}\n- &y {b: 3, c: 4}\n- {<<: [*x, *y], a: 5}",
            "[{a: 1, b: 2}, {b: 3, c: 4}, {a: 5, b: 2, c: 4}]",
        ),
        ("{'<<': 1}", "{\"<<\": 1}"),
        ("{a: 1,234,567.00, b: 1.800,00}", "{a: 1,234,567.00, b: 1.800,00}"),
        ("{a: 1,2: x}", "{a: 1, 2: x}"),
        ("{a: '1', b: 'true', c: 'x', d: 'x, y', e: ''}", "{a: \"1\", b: \"true\", c: x, d: \"x, y\", e: \"\"}"),
    ] {
        assert_eq!(parse(text).to_line(), expected);
    }
}

#[test]
fn numbers_are_read_one_way_or_not_at_all() {
    let number = |text: &str| text.parse::<Decimal>().unwrap();
    for (text, expected) in [
        ("1800.00", Spelling::Standard(number("1800"))),
        ("-.5", Spelling::Standard(number("-0.5"))),
        ("1.25e3", Spelling::Standard(number("1250"))),
        ("9007199254740993.01", Spelling::Standard(number("9007199254740993.01"))),
        ("1,800.00", Spelling::Local(number("1800"))),
        ("-1.800,50", Spelling::Local(number("-1800.5"))),
        ("1\u{202f}800,5", Spelling::Local(number("1800.5"))),
        ("1'800.50", Spelling::Local(number("1800.5"))),
        ("1 800", Spelling::Local(number("1800"))),
        ("1.800.000", Spelling::Local(number("1800000"))),
        ("12,34,567.00", Spelling::Local(number("1234567"))),
        ("12,50", Spelling::Local(number("12.5"))),
        ("0,125", Spelling::Local(number("0.125"))),
        ("1,800", Spelling::Ambiguous { whole: number("1800"), fraction: number("1.8") }),
        ("1e40", Spelling::TooLong),
        ("0.00000000000000000000000000001", Spelling::TooLong),
        ("1,80.00", Spelling::NoNumber),
        ("18 00", Spelling::NoNumber),
        ("1.2.3", Spelling::NoNumber),
        ("31.01.2027", Spelling::NoNumber),
        (".", Spelling::NoNumber),
    ] {
        assert_eq!(Spelling::of(text), expected, "{text}");
    }
}

impl Node {
    fn string(text: impl Into<String>) -> Self {
        super::Content::Scalar(super::Scalar { text: text.into(), quoted: true, verbatim: false }).into()
    }

    fn plain(text: impl Into<String>) -> Self {
        super::Content::Scalar(super::Scalar { text: text.into(), quoted: false, verbatim: false }).into()
    }
}

#[test]
fn a_patched_tree_is_written_readably() {
    let mut tree = parse("id: house\nprice: 10\nactivities: {id: walls}");
    tree.remove("price");
    tree.set("id", Node::string("007"));
    let title = Node::string("Paint every wall twice, with a day between the two coats: no smudges");
    let paint = Node::map([("id", Node::plain("paint")), ("title", title), ("at", Node::list([Node::plain("start")]))]);
    tree.get_mut("activities").unwrap().edit_items(|activities| activities.push(paint));
    let expected = "\
id: \"007\"
activities:
  - {id: walls}
  - id: paint
    title: \"Paint every wall twice, with a day between the two coats: no smudges\"
    at: [start]
";
    assert_eq!(tree.to_yaml(), expected);
}

fn random_text(random: &mut fastrand::Rng) -> String {
    const PIECES: &str = "a|b|é|1|800|0|.|,|:| |-|--|#|?|!|&|*|<<|'|\"|\\|[|]|{|}|\n|\t|\r|\0|~|%|@|>|null|true|\u{85}|\u{a0}|\u{200b}|“";
    let pieces: Vec<_> = PIECES.split('|').collect();
    let text: String = (0..random.usize(0..5)).map(|_| pieces[random.usize(..pieces.len())]).collect();
    text.repeat(if random.u8(..) == 0 { 600 } else { 1 })
}

fn random_tree(random: &mut fastrand::Rng, levels: u32) -> Node {
    let size = random.usize(0..5);
    match random.u8(if levels == 0 { 0..2 } else { 0..5 }) {
        0 => Node::string(random_text(random)),
        1 => Node::plain(random_text(random)),
        2 => Node::list((0..size).map(|_| random_tree(random, levels - 1))),
        _ => {
            let keys: std::collections::BTreeSet<_> = (0..size).map(|_| random_text(random)).collect();
            Node::map(keys.into_iter().map(|key| (key, random_tree(random, levels - 1))))
        }
    }
}

#[test]
fn any_tree_is_read_back_as_it_was_written() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let tree = Node::map([("top", random_tree(&mut random, 3))]);
        assert_eq!(parse(&tree.to_yaml()), tree, "{}", tree.to_yaml());
        assert!(!tree.to_line().contains('\n'));
    }
}
