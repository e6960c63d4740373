//! One document model, written as HTML and Markdown.
