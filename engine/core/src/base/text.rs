//! Users' text inside messages.

/// Longer text is cut, since messages travel in gRPC trailers of a few kilobytes.
const LONGEST_QUOTE: usize = 80;

/// `text` in backticks, with control characters escaped so that it cannot drive a terminal.
pub fn quote(text: &str) -> String {
    let mut quoted = String::from("`");
    for (count, character) in text.chars().enumerate() {
        if count == LONGEST_QUOTE {
            quoted.push('…');
            break;
        }
        if character.is_control() {
            quoted.extend(character.escape_default());
        } else {
            quoted.push(character);
        }
    }
    quoted + "`"
}

/// "; did you mean `x`?" for the candidate nearest to `wanted`, or nothing when none is near.
pub fn suggest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let wanted = wanted.to_lowercase();
    let allowed = (wanted.chars().count() / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(wanted.len()) <= allowed)
        // Enough for any model written by hand, and a bound on the delay for the others.
        .take(100_000)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map_or_else(String::new, |(_, nearest)| format!("; did you mean {}?", quote(nearest)))
}

/// The first few of `names`, quoted, with a count of the rest.
pub fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(5).map(quote).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_are_inert_and_short() {
        assert_eq!(quote("a\x1b[2J"), "`a\\u{1b}[2J`");
        assert_eq!(quote(&"é".repeat(500)).chars().count(), LONGEST_QUOTE + 3);
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(suggest("pmup_a", ["valve", "pump_a", "pump_b"]), "; did you mean `pump_a`?");
        assert_eq!(suggest("VALVE", ["valve"]), "; did you mean `valve`?");
        assert_eq!(suggest("motor", ["valve"]), "");
    }
}
