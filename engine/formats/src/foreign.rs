//! Formats that are known and not read. A parser's complaint about one would only mislead.

use crate::Format;
use crate::source::Source;

const AS_CSV: &str = "save the sheet as CSV";
const AS_MODEL: &str = "a model is TOML, JSON, Open-PSA XML, Galileo, SAPHIRE's JSInp, GraphML or CSV";
const AS_NETWORK: &str = "export the network as GraphML, or as an edge list in CSV";
const AS_TREE: &str = "export the model as Open-PSA XML";
const AS_TEXT: &str = "save it as UTF-8";
const UNPACKED: &str = "unpack it first";

/// What it is, and what to do about it.
type Kind = (&'static str, &'static str);

const WORKBOOK: Kind = ("an Excel workbook (.xlsx)", AS_CSV);
const OLD_WORKBOOK: Kind = ("an Excel workbook (.xls)", AS_CSV);
const OPEN_SHEET: Kind = ("an OpenDocument spreadsheet (.ods)", AS_CSV);
const PDF: Kind = ("a PDF document", AS_MODEL);
const SAPHIRE_RESULT: Kind =
    ("a result of SAPHIRE's solver (.JSCut)", "give the solver's input, which ends in .JSInp");
const YAML: Kind = ("YAML", "write the model as TOML or JSON");
const GML: Kind = ("a graph in GML", AS_NETWORK);
const DOT: Kind = ("a graph in Graphviz's DOT language", AS_NETWORK);
const GEXF: Kind = ("a graph in GEXF", AS_NETWORK);
const PAJEK: Kind = ("a Pajek network", AS_NETWORK);
const HTML: Kind = ("a web page (HTML)", "if it shows a model, download the raw file");

const SIGNATURES: [(&[u8], Kind); 16] = [
    (b"PK\x03\x04", ("a zip archive", UNPACKED)),
    (b"\xd0\xcf\x11\xe0", ("an Excel workbook (.xls) or another Office document", AS_CSV)),
    (b"\x1f\x8b", ("a gzip archive", UNPACKED)),
    (b"\xfd7zXZ\0", ("an xz archive", UNPACKED)),
    (b"\x28\xb5\x2f\xfd", ("a Zstandard archive", UNPACKED)),
    (b"7z\xbc\xaf", ("a 7-Zip archive", UNPACKED)),
    (b"Rar!\x1a", ("a RAR archive", UNPACKED)),
    (b"%PDF", PDF),
    (b"{\\rtf", ("a rich-text document", "save it as plain text")),
    (b"SQLite format 3\0", ("an SQLite database", AS_MODEL)),
    (b"\0\x01\0\0Standard ", ("an Access database", AS_MODEL)),
    (b"PAR1\x15", ("a Parquet table", AS_CSV)),
    (b"\x89PNG", ("a PNG image", AS_MODEL)),
    (b"\xff\xd8\xff", ("a JPEG image", AS_MODEL)),
    (b"\xff\xfe\0\0", ("UTF-32 text", AS_TEXT)),
    (b"\0\0\xfe\xff", ("UTF-32 text", AS_TEXT)),
];
const EXTENSIONS: [(&[&str], Kind); 14] = [
    (&["xlsx", "xlsm", "xlsb"], WORKBOOK),
    (&["xls"], OLD_WORKBOOK),
    (&["ods", "fods"], OPEN_SHEET),
    (&["doc", "docx", "odt"], ("a word processor's document", AS_MODEL)),
    (&["pdf"], PDF),
    (&["jscut"], SAPHIRE_RESULT),
    (&["caf"], ("a CAFTA fault tree", AS_TREE)),
    (&["rsa", "rpp"], ("a RiskSpectrum file", AS_TREE)),
    (&["yaml", "yml"], YAML),
    (&["gml"], GML),
    (&["dot", "gv"], DOT),
    (&["gexf"], GEXF),
    (&["mat"], ("a MATLAB data file", AS_MODEL)),
    (&["html", "htm"], HTML),
];

fn refusal((kind, remedy): Kind) -> String {
    format!("this is {kind}, which Ninefold does not read; {remedy}")
}

fn by_extension(name: &str) -> Option<Kind> {
    let extension = name.rsplit_once('.')?.1.to_ascii_lowercase();
    EXTENSIONS.iter().find(|it| it.0.contains(&extension.as_str())).map(|it| it.1)
}

/// For a file that is no text.
pub(crate) fn by_name(name: &str) -> Option<String> {
    by_extension(name).map(refusal)
}

/// For bytes that no model starts with.
pub(crate) fn by_signature(bytes: &[u8]) -> Option<String> {
    let is_at = |offset: usize, part: &[u8]| bytes.get(offset..).is_some_and(|it| it.starts_with(part));
    // A zip archive ends with the names of its files.
    let tail = &bytes[bytes.len().saturating_sub(1 << 16)..];
    let lists = |name: &[u8]| is_at(0, b"PK\x03\x04") && tail.windows(name.len()).any(|it| it == name);
    let kind = if is_at(30, b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet") {
        OPEN_SHEET
    } else if lists(b"xl/workbook.") {
        WORKBOOK
    } else if lists(b"word/document.xml") {
        ("a Word document", AS_MODEL)
    } else if is_at(257, b"ustar\0") || is_at(257, b"ustar  \0") {
        ("a tar archive", UNPACKED)
    } else if is_at(0, b"BZh") && is_at(4, b"1AY&SY") {
        ("a bzip2 archive", UNPACKED)
    } else {
        SIGNATURES.iter().find(|it| is_at(0, it.0))?.1
    };
    Some(refusal(kind))
}

/// For a text that could not be read. One that could is welcome under any name.
pub(crate) fn by_text(source: &Source) -> Option<String> {
    let head = source.text.trim_start().chars().take(4096).collect::<String>().to_lowercase();
    let kind = match source.format {
        _ if head.starts_with('<') => markup(&head),
        Format::Json if head.contains("\"multigraph\"") => Some(("a graph in node-link JSON", AS_NETWORK)),
        Format::Toml => script(&head).or(by_extension(source.plain_name())),
        _ => by_extension(source.plain_name()),
    };
    kind.map(refusal)
}

fn markup(head: &str) -> Option<Kind> {
    let root = head.split('<').find(|it| it.starts_with(char::is_alphabetic))?;
    match root.split([' ', '>', '\n', '\r', '\t', '/']).next()? {
        "html" => Some(HTML),
        "gexf" => Some(GEXF),
        "workbook" => Some(("an Excel workbook in XML", AS_CSV)),
        "office:document" => Some(OPEN_SHEET),
        "svg" | "mxfile" => Some(("a drawing", AS_MODEL)),
        _ => None,
    }
}

/// By the first line that is no comment.
fn script(head: &str) -> Option<Kind> {
    let mut lines = head.lines().map(str::trim);
    let line = lines.find(|it| !it.is_empty() && !it.starts_with(['#', '/', '%']))?;
    let (word, rest) =
        line.split_at(line.find(|it: char| it.is_whitespace() || "[{".contains(it)).unwrap_or(line.len()));
    let rest = Some(rest.trim()).filter(|it| !it.is_empty()).or(lines.next()).unwrap_or_default();
    match word {
        _ if rest.starts_with('=') => None,
        "graph" if rest.starts_with('[') => Some(GML),
        "creator" => Some(GML),
        "graph" | "digraph" | "strict" => Some(DOT),
        "*vertices" | "*network" => Some(PAJEK),
        "function" if rest.starts_with("mpc") => Some(("a MATPOWER case", AS_NETWORK)),
        _ if word == "---" || (word.ends_with(':') && !head.contains('=')) => Some(YAML),
        _ => None,
    }
}
