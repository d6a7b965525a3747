//! Random nested contracts, written as contract files.

use fastrand::Rng;

struct Writer<'a> {
    rng: &'a mut Rng,
    names: Vec<String>,
}

pub fn random_contract(rng: &mut Rng) -> String {
    let mut writer = Writer { rng, names: Vec::new() };
    let mut keys = vec![
        "pacta: 1, currency: EUR, parties: [client, firm, sub], by: firm, for: client, terms: {least: 1}".to_owned(),
    ];
    keys.push(format!("recovery: {}", writer.pick(&["manual", "automatic", "automatic"])));
    let mut handlers = Vec::new();
    keys.extend(writer.recovery_keys(&mut handlers, None));
    keys.push(writer.composition(0, handlers));
    keys.push(format!(
        "rules: [{}]",
        (0..writer.rng.usize(0..3)).map(|_| writer.rule()).collect::<Vec<_>>().join(", ")
    ));
    format!("{{{}}}", keys.join(",\n"))
}

impl Writer<'_> {
    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(0..odds) == 0
    }

    fn pick(&mut self, options: &[&str]) -> String {
        options[self.rng.usize(0..options.len())].to_owned()
    }

    fn new_name(&mut self, prefix: &str) -> String {
        self.names.push(format!("{prefix}{}", self.names.len()));
        self.names[self.names.len() - 1].clone()
    }

    fn any_name(&mut self) -> String {
        self.names[self.rng.usize(0..self.names.len())].clone()
    }

    fn composition(&mut self, depth: u32, mut handlers: Vec<String>) -> String {
        let names: Vec<_> = (0..self.rng.usize(1..=5 - depth as usize)).map(|_| self.new_name("a")).collect();
        let path = self.one_in(3);
        // The activities after the split follow the one before it by `next`.
        let split = if path || !self.one_in(3) { names.len() } else { self.rng.usize(1..=names.len()) };
        let mut activities = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let next =
                (index + 1 == split && split < names.len()).then(|| format!("next: {}", self.operand(&names[split..])));
            let earlier = index.checked_sub(1).map(|earlier| names[earlier].as_str());
            activities.push(self.activity(name, depth, next, earlier, &mut handlers));
        }
        activities.extend(handlers);
        let start = if path { String::new() } else { format!("start: {}, ", self.operand(&names[..split])) };
        format!("{start}activities: [\n{}]", activities.join(",\n"))
    }

    fn operand(&mut self, names: &[String]) -> String {
        if let [only] = names {
            return if self.one_in(8) { format!("{{if: terms.least > 1, then: {only}}}") } else { only.clone() };
        }
        let cut = self.rng.usize(1..names.len());
        let (left, right) = (self.operand(&names[..cut]), self.operand(&names[cut..]));
        match self.rng.u32(0..12) {
            0..=2 => format!("{{sequence: [{left}, {right}]}}"),
            3 | 4 => format!("{{all: [{left}, {right}]}}"),
            5 | 6 => format!("{{first: [{left}, {right}]}}"),
            7 => format!("{{choose: [{left}, {right}]}}"),
            8 => format!("{{race: [{left}, {right}]}}"),
            9 => format!("{{at_least: 1, of: [{left}, {right}], keep_rest: true}}"),
            10 => format!("{{first: [{{all: [{left}, {}]}}, {right}]}}", names[cut]),
            _ => format!("{{if: terms.least > 1, then: {left}, else: {right}}}"),
        }
    }

    fn activity(
        &mut self,
        name: &str,
        depth: u32,
        next: Option<String>,
        earlier: Option<&str>,
        handlers: &mut Vec<String>,
    ) -> String {
        let mut keys = vec![format!("id: {name}")];
        keys.extend(next);
        keys.extend(self.one_in(4).then(|| "by: sub".to_owned()));
        keys.extend(self.recovery_keys(handlers, earlier));
        keys.extend(self.money_keys());
        keys.extend(self.one_in(8).then(|| self.pick(&["auto: {weak_commit: P2D}", "auto: {close: P5D}", "due: P1D"])));
        if depth < 2 && self.one_in(4) {
            keys.extend(self.one_in(4).then(|| "accept_partial: terms.least > 0".to_owned()));
            keys.push(self.composition(depth + 1, Vec::new()));
        } else {
            keys.extend(self.one_in(2).then(|| "accept: evidence.score >= terms.least".to_owned()));
            keys.extend(self.one_in(10).then(|| "retriable: true".to_owned()));
        }
        format!("{{{}}}", keys.join(", "))
    }

    fn recovery_keys(&mut self, handlers: &mut Vec<String>, earlier: Option<&str>) -> Vec<String> {
        let mut keys = Vec::new();
        match self.rng.u32(0..10) {
            0 => keys.push("compensation: none".to_owned()),
            1 => keys.push("compensation: forget".to_owned()),
            2 => keys.push(format!("compensation: {{with: {}, fee: 7.00}}", self.handler(handlers))),
            3 => keys.push("compensation: {within: P3D, fee: 5.00}".to_owned()),
            _ => {}
        }
        keys.extend(self.one_in(8).then(|| self.pick(&["reexecution: none", "reexecution: {times: 2, fee: 3.00}"])));
        for key in ["on_fault", "on_failure"] {
            if self.one_in(3) {
                let (own, parent) = (self.steps(handlers, earlier), self.steps(handlers, earlier));
                keys.push(format!("{key}: {{own: [{own}], parent: [{parent}]}}"));
            }
        }
        keys
    }

    fn steps(&mut self, handlers: &mut Vec<String>, earlier: Option<&str>) -> String {
        let steps = (0..self.rng.usize(0..3)).map(|_| match (self.rng.u32(0..5), earlier) {
            (0, _) => format!("{{{}: {}}}", self.pick(&["undo_with", "replace_with"]), self.handler(handlers)),
            (1, Some(earlier)) => format!("{{reexecute_from: {earlier}, times: 1}}"),
            _ => self.pick(&[
                "{retry: 1}",
                "{retry: 2, after: PT1H}",
                "compensate",
                "compensate",
                "forget",
                "ask",
                "{ask: P1D}",
            ]),
        });
        steps.collect::<Vec<_>>().join(", ")
    }

    fn handler(&mut self, handlers: &mut Vec<String>) -> String {
        let name = self.new_name("h");
        let rest = match self.rng.u32(0..6) {
            0 => format!(", activities: [{{id: {}}}, {{id: {}}}]", self.new_name("h"), self.new_name("h")),
            1 => ", price: 9, accept: evidence.score >= terms.least".to_owned(),
            _ => String::new(),
        };
        handlers.push(format!("{{id: {name}{rest}}}"));
        name
    }

    fn money_keys(&mut self) -> Vec<String> {
        if self.one_in(2) {
            return Vec::new();
        }
        let price = self.pick(&[
            "price: 100",
            "price: 33 * terms.least",
            "price: 1000, currency: JPY",
            "price: 10.001, currency: KWD",
        ]);
        let payments = self.pick(&[
            "payments: [{at: success}]",
            "payments: [{at: start, share: 30%, refundable: 50%}, {at: weak_commit@contract, instalments: 3, every: P1M}]",
            "payments: [{at: progress, amount: price / 3}, {at: close, due: P30D}]",
            "payments: [{at: signed, share: 33.33%, refundable: 0%}, {at: [success, paid], share: 66.67%}]",
        ]);
        [price, payments].into_iter().chain(self.one_in(3).then(|| "retention: {share: 5%}".to_owned())).collect()
    }

    fn rule(&mut self) -> String {
        let (subject, target) = (self.any_name(), self.any_name());
        let point = self.pick(&["success", "failure", "compensated", "overdue", "weak_commit", "paid"]);
        let action = match self.rng.u32(0..4) {
            0 => format!("charge: {{activity: {target}, amount: {}}}", self.pick(&["5", "-4"])),
            1 => "set: {least: 2}".to_owned(),
            _ => format!("{}: {target}", self.pick(&["weak_commit", "reexecute", "compensate", "close"])),
        };
        format!("{{when: {subject}.{point}, {}do: [{{{action}}}]}}", self.pick(&["", "", "after: P1D, "]))
    }
}
