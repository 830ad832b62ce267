//! Orders files by the numbers in their names, as in `femur_rec0012.tif`.

use std::collections::{BTreeMap, HashSet};

use crate::import::text::split_path;

/// A file's name, taken apart.
pub struct Numbered {
    /// The path, with a zero byte in place of each number in the name.
    pub pattern: String,
    numbers: Vec<u64>,
}

impl Numbered {
    pub fn of(path: &str) -> Self {
        let (folder, name) = split_path(path);
        let (mut pattern, mut numbers) = (folder.to_owned(), Vec::<u64>::new());
        for letter in name.chars() {
            let Some(digit) = letter.to_digit(10) else {
                pattern.push(letter.to_ascii_lowercase());
                continue;
            };
            if !pattern.ends_with('\0') {
                pattern.push('\0');
                numbers.push(0);
            }
            numbers
                .last_mut()
                .into_iter()
                .for_each(|number| *number = number.saturating_mul(10).saturating_add(digit.into()));
        }
        Self { pattern, numbers }
    }
}

/// Divides files of one pattern into stacks, each in order and with each file's number. The number that counts the
/// slices follows a `z`, or else has the most values. Where it repeats, the others tell the stacks apart.
pub fn stacks<T>(mut files: Vec<(Numbered, T)>) -> Vec<Vec<(u64, T)>> {
    files.sort_by(|a, b| a.0.numbers.cmp(&b.0.numbers));
    let Some((first, _)) = files.first() else { return Vec::new() };
    let rank = |(place, before): (usize, &str)| {
        let count = files.iter().map(|(name, _)| name.numbers.get(place)).collect::<HashSet<_>>().len();
        (count > 1 && before.ends_with('z'), count, place)
    };
    let places = first.pattern.split('\0').take(first.numbers.len()).enumerate();
    let (_, count, place) = places.map(rank).max().unwrap_or_default();
    let is_one_stack = count == files.len();
    let mut stacks = BTreeMap::<_, Vec<_>>::new();
    for (Numbered { mut numbers, .. }, file) in files {
        let number = if place < numbers.len() { numbers.remove(place) } else { 0 };
        stacks.entry((!is_one_stack).then_some(numbers)).or_default().push((number, file));
    }
    stacks.values_mut().for_each(|stack| stack.sort_by_key(|&(number, _)| number));
    stacks.into_values().collect()
}

/// Where each slice lies, in steps from the first: as its number says, so that a lost file leaves a gap. `None` where
/// the numbers are too irregular to count slices.
pub fn positions(numbers: &[u64]) -> Option<Vec<u64>> {
    let step = numbers.array_windows().map(|[a, b]| b - a).min().unwrap_or(1);
    let position = |number: &u64| {
        let distance = number - numbers.first()?;
        distance
            .checked_div(step)
            .filter(|&position| distance.is_multiple_of(step) && position < 2 * numbers.len() as u64)
    };
    numbers.iter().map(position).collect()
}
