//! Seeded changes to a file: some blind, and some that keep it readable and reach deeper.

use std::ops::Range;

const NUMBERS: &[&str] = &[
    "0",
    "-1",
    "0.005",
    "1200",
    "4294967295",
    "999999999999999",
    "9223372036854775807",
    "1e400",
    "262143",
    "9999",
    "79228162514264337593543950335",
    "0.0000000000000000000000000001",
];
const WORDS: &[&str] = &[
    "P1000Y",
    "PT1S",
    "PT0S",
    "P999999999D",
    "9999-12-31",
    "0000-01-01",
    "+262142-12-31T23:59:59Z",
    "100%",
    "null",
    "[]",
    "{}",
    "\"\"",
    "é",
    "İ",
    "€",
    "\u{1F3D7}",
    "JPY",
    "price * price * price",
    "1 / 0",
    "1 % 0",
    "-price",
    "*a",
];
const MARKS: &[u8] = b"\0\n\r\t \"'()*,-./:;<>?[]{}&#%\xff\xc3";

/// SplitMix64, so that a seed means the same input for ever.
pub struct Dice(pub u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % bound.max(1) as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// One of the longest stretches whose bytes all belong.
    fn stretch(&mut self, file: &[u8], belongs: fn(&u8) -> bool) -> Range<usize> {
        let starts = (0..file.len()).filter(|&at| belongs(&file[at]) && (at == 0 || !belongs(&file[at - 1])));
        let starts: Vec<_> = starts.collect();
        let start = starts.get(self.below(starts.len())).copied().unwrap_or(0);
        start..start + file[start..].iter().take_while(|byte| belongs(byte)).count()
    }

    pub fn mutant(&mut self, seeds: &[Vec<u8>]) -> Vec<u8> {
        let mut file = self.pick(seeds).clone();
        for _ in 0..=self.below(3) {
            let other = self.pick(seeds);
            let (place, new) = self.change(&file, other);
            file.splice(place, new);
        }
        file
    }

    fn change(&mut self, file: &[u8], other: &[u8]) -> (Range<usize>, Vec<u8>) {
        let number: fn(&u8) -> bool = |byte| byte.is_ascii_digit() || *byte == b'.';
        let word: fn(&u8) -> bool = |byte| byte.is_ascii_alphanumeric() || b"_-.%".contains(byte);
        let line: fn(&u8) -> bool = |byte| *byte != b'\n';
        let at = self.below(file.len());
        match self.below(12) {
            0..3 => (self.stretch(file, number), self.pick(NUMBERS).as_bytes().to_vec()),
            3 => (self.stretch(file, word), self.pick(WORDS).as_bytes().to_vec()),
            4 => (at..at, self.pick(WORDS).as_bytes().to_vec()),
            5 => (self.stretch(file, word), file[self.stretch(file, word)].to_vec()),
            6 => (self.stretch(file, line), Vec::new()),
            7 => (self.stretch(file, line), file[self.stretch(file, line)].to_vec()),
            8 => (self.stretch(file, line), other[self.stretch(other, line)].to_vec()),
            9 => {
                let place = self.stretch(file, line);
                (place.start..place.start, [&file[place], b"\n"].concat())
            }
            10 => (at..file.len().min(at + self.below(40)), Vec::new()),
            _ => (at..file.len().min(at + 1), vec![*self.pick(MARKS)]),
        }
    }
}
