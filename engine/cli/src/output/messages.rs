//! Errors, warnings and notes.

use std::io::{self, Write};

use console::{Color, measure_text_width, style};
use ninefold_server::proto::Diagnostic;

use super::inert;

pub(crate) fn error(text: &str) {
    say("error", text);
}

pub(crate) fn warning(text: &str) {
    say("warning", text);
}

pub(crate) fn note(text: &str) {
    say("note", text);
}

/// Each starts with `file:line:column`, which editors can follow, and quotes its line.
pub(crate) fn diagnostics(level: &str, diagnostics: &[Diagnostic]) {
    for Diagnostic { message, file, line, column, excerpt, excerpt_column } in diagnostics {
        let mut text = match (line, column) {
            _ if file.is_empty() => message.clone(),
            (0, _) => format!("{file}: {message}"),
            (_, 0) => format!("{file}:{line}: {message}"),
            _ => format!("{file}:{line}:{column}: {message}"),
        };
        if !excerpt.trim().is_empty() {
            let before: String = excerpt.chars().take(excerpt_column.saturating_sub(1) as usize).collect();
            let (margin, indent) = (line.to_string().len(), measure_text_width(&before));
            text += &format!("\n  {line} | {excerpt}\n  {:margin$} | {:indent$}^", "", "");
        }
        say(level, &text);
    }
}

fn say(level: &str, text: &str) {
    let color = match level {
        "error" => Color::Red,
        "warning" => Color::Yellow,
        _ => Color::Cyan,
    };
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}: {}", style(level).for_stderr().fg(color).bold(), inert(text));
}
