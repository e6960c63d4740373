//! The one-line account of what a reader did.

use serde::{Deserialize, Serialize};

/// A count with its noun, as in "1 row" or "2 rows".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What was skipped or inferred. Repeats are merged, so that many shards still give a short line.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Notes {
    remarks: Vec<String>,
    skipped: Vec<(String, usize)>,
}

impl Notes {
    pub fn remark(&mut self, remark: impl Into<String>) {
        let remark = remark.into();
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    pub fn skip(&mut self, count: usize, noun: &str) {
        match self.skipped.iter_mut().find(|(known, _)| known == noun) {
            Some((_, total)) => *total += count,
            None if count > 0 => self.skipped.push((noun.into(), count)),
            None => {}
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.remarks.into_iter().for_each(|remark| self.remark(remark));
        other.skipped.iter().for_each(|(noun, count)| self.skip(*count, noun));
    }

    pub fn after(self, facts: String) -> String {
        let mut parts = vec![facts];
        parts.extend(self.remarks);
        if !self.skipped.is_empty() {
            let skipped: Vec<_> =
                self.skipped.iter().map(|(noun, count)| counted(*count, noun)).collect();
            parts.push(format!("skipped {}", skipped.join(", ")));
        }
        parts.join("; ")
    }
}
