//! The console's files, which are built into the binary.

macro_rules! files {
    ($($name:literal)*) => {
        [$(($name, include_str!(concat!("../../../../clients/web/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = &files!(
    "index.html" "console.css" "plant.css" "icon.svg" "advice.js" "api.js" "chart.js" "components.js" "format.js"
    "functions.js" "lists.js" "main.js" "periods.js" "schedule.js" "status.js" "suppose.js" "svg.js" "timeline.js"
    "total.js" "trend.js" "view.js" "what-if.js"
);

/// Its media type and its content.
pub(super) fn file(path: &str) -> Option<(&'static str, &'static str)> {
    let wanted = path.strip_prefix('/').filter(|it| !it.is_empty()).unwrap_or("index.html");
    let (name, content) = *FILES.iter().find(|it| it.0 == wanted)?;
    let kind = match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((kind, content))
}
