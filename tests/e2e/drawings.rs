//! `pacta draw`, and the pictures that the portal embeds.

use pacta_service::Viewer;
use pacta_service::drawings::{Picture, Style};
use serde_json::{Value, json};

use crate::harness::{Database, HOUSE, Server, repository};

const PICTURES: [&str; 4] = ["composition", "conversation", "trees", "money"];

fn seed(path: &str) -> String {
    repository(&format!("seed/{path}.yaml")).display().to_string()
}

/// Saves a file where the binary runs, and draws it.
fn draw(file: &Value, options: &[&str]) -> String {
    let database = Database::new();
    std::fs::write(database.folder.path().join("file.json"), file.to_string()).unwrap();
    database.run(&[&["draw", "file.json"], options].concat())
}

fn contract(activities: impl IntoIterator<Item = Value>) -> Value {
    let activities: Vec<_> = activities.into_iter().collect();
    json!({"pacta": 1, "id": "job", "currency": "EUR", "parties": ["a", "b"], "by": "a", "for": "b", "activities": activities})
}

fn width(svg: &str) -> u32 {
    svg.split(" width=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap()
}

#[test]
fn each_picture_tells_its_part_in_both_formats() {
    let cases: [(&str, &str, &[&str]); 7] = [
        (
            "stories/house",
            "composition",
            &["All of these", "Done · accepted", "Partly done", "✕ Failed", "Example Roofing"],
        ),
        ("contracts/trip", "composition", &["The first that works", "Rent a car"]),
        ("contracts/saga", "composition", &["Only if something goes wrong", "Give the steel back"]),
        ("contracts/saga", "conversation", &["undo by Give the steel back", "cannot be undone"]),
        ("stories/saga", "conversation", &["the drawings are missing", "↺ Reserve the steel", "start attempt 2"]),
        ("stories/house", "trees", &["25,600.00 EUR", "12,160.00 EUR", "not yet paid in full", "nothing earned"]),
        ("stories/house", "money", &["Example Builders to Example Roofing", "25,600.00 EUR", "1,280.00 EUR"]),
    ];
    let database = Database::new();
    for (file, picture, parts) in cases {
        for format in ["svg", "mermaid"] {
            let drawn = database.run(&["draw", &seed(file), "--picture", picture, "--format", format]);
            parts.iter().for_each(|part| assert!(drawn.contains(part), "no `{part}` in {file}:\n{drawn}"));
        }
    }
    assert_eq!(std::fs::read_dir(database.folder.path()).unwrap().count(), 0, "a file needs no database");
}

#[test]
fn a_party_sees_only_its_own_money_and_evidence() {
    let all = |org: &str| {
        let draw = |picture| Database::new().run(&["draw", &seed("stories/house"), "--picture", picture, "--org", org]);
        PICTURES.map(draw).concat()
    };
    let (owner, builder) = (all("owner"), all("builder"));
    for secret in ["12,160.00", "5,550.00", "percent", "Example Roofing"] {
        assert!(builder.contains(secret) && !owner.contains(secret), "{secret}");
    }
    assert!(owner.contains("47,500.00 EUR") && owner.contains("Build the roof"));
    // Roof and wiring together, and never added to what the owner pays.
    assert!(builder.contains("What you pay, in EUR, Earned 31,150.00 EUR, Retained 1,280.00 EUR, Paid 17,710.00 EUR"));
}

#[test]
fn markup_in_titles_and_evidence_stays_text() {
    let nasty = "<b x=\"1\">&amp;'\u{7}\u{ffff}\n\"]; end %%{init}%% `m` direction LR #35;";
    let mut contract = contract([json!({"id": "part", "title": nasty, "price": 5, "payments": [{"at": "success"}]})]);
    contract["title"] = json!(nasty);
    contract["parties"] = json!({"a": {"name": nasty}, "b": {"name": "B"}});
    let steps = json!([{"report": {"activity": "part", "evidence": {"note": nasty}}}]);
    let scenario = json!({"contract": contract, "steps": steps});
    for picture in PICTURES {
        let svg = draw(&scenario, &["--picture", picture]);
        assert!(svg.contains("&lt;b x=&quot;1&quot;&gt;&amp;amp;"), "{svg}");
        assert!(!svg.contains("<b ") && !svg.contains(['\u{7}', '\u{ffff}']), "{svg}");
        let mermaid = draw(&scenario, &["--picture", picture, "--format", "mermaid"]);
        assert!(mermaid.contains("#60;b x#61;#34;1#34;#62;#38;amp#59;"), "{mermaid}");
        for syntax in ["<b ", "\"];", "%%", "`", "direction LR #", "\u{7}"] {
            assert!(!mermaid.contains(syntax), "`{syntax}` in\n{mermaid}");
        }
    }
}

#[test]
fn large_contracts_wrap_fold_and_zoom() {
    let flat = draw(&contract((0..500).map(|n| json!({"id": format!("a{n}")}))), &[]);
    assert_eq!(flat.matches("data-activity").count(), 501);

    let tasks = |floor| (0..20).map(|n| json!({"id": format!("f{floor}-{n}")})).collect::<Vec<_>>();
    let tower = contract((0..25).map(|floor| json!({"id": format!("f{floor}"), "activities": tasks(floor)})));
    let (folded, zoomed) = (draw(&tower, &[]), draw(&tower, &["--activity", "f24"]));
    assert!(folded.contains("20 inside") && folded.contains("f0-19") && !folded.contains("f24-19"));
    assert!(zoomed.contains("f24-19") && !zoomed.contains("f0-19"));

    // Each `next` opens a group inside the one before.
    let link = |n| json!({"id": format!("a{n}"), "next": {"all": [format!("a{}", n + 1), format!("b{n}")]}});
    let links = (0..3000).flat_map(|n| [link(n), json!({"id": format!("b{n}")})]);
    let chain = draw(&contract(links.chain([json!({"id": "a3000"})])), &[]);
    assert!(chain.contains("activities more"));
    assert!([flat, folded, chain].iter().all(|svg| width(svg) <= 1000));
}

#[test]
fn a_stored_contract_is_drawn_for_its_parties_alone() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    house.build_house();
    assert!(server.database.run(&["draw", &house.id, "--picture", "trees", "--org", "builders"]).starts_with("<?xml"));
    for options in [["--org", "stranger"], ["--activity", "nowhere"]] {
        let refused = server.database.command(&["draw", &house.id]).args(options).output().unwrap();
        assert_eq!((refused.status.code(), refused.stdout.len()), (Some(2), 0));
    }

    let style = Style { link: Some("/at?a=1&activity=".into()), inline: true };
    let embedded = server.runtime.block_on(async {
        let view = server.service.contract(&Viewer::Operator, &house.id).await.unwrap().unwrap();
        view.svg(Picture::Composition, None, &style).await.unwrap()
    });
    assert!(embedded.starts_with("<svg") && embedded.contains("href=\"/at?a=1&amp;activity=house\""), "{embedded}");
    assert!(!embedded.contains("style"));
}
