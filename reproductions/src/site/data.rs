//! The JSON files of a report.

use serde_json::{Value, json};

/// Raised when a field is removed or changes its meaning.
const FORMAT_VERSION: u32 = 1;

/// The fields of the object `content`, after `format_version`. Non-finite numbers are `null`.
pub(super) fn versioned_json(content: Value) -> String {
    let mut document = json!({ "format_version": FORMAT_VERSION });
    if let (Value::Object(document), Value::Object(content)) = (&mut document, content) {
        document.extend(content);
    }
    format!("{document:#}\n")
}
