//! Runs every model in `tests/models` against the expectations in its header comment.
//!
//! A line `expect verdict=violated kind=error line=6 with {"deadlock": "off"}` gives fields of the report and then
//! any options. Reduction and symmetry are off unless those turn them on.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

/// The path and the text of each model.
pub fn all() -> Vec<(PathBuf, String)> {
    let entries = |directory: &Path| std::fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/models");
    let mut paths: Vec<_> = entries(&root).flat_map(|group| entries(&group)).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

pub fn is_promela(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "pml")
}

fn field(report: &Value, name: &str) -> String {
    let value = match name {
        "verdict" | "states" => report[name].clone(),
        "kind" => report["violation"]["kind"].clone(),
        "steps" => json!(report["trace"]["steps"].as_array().map(Vec::len)),
        "line" if report["violation"].is_null() => report["diagnostics"][0]["location"]["line"].clone(),
        "line" => report["violation"]["location"]["line"].clone(),
        _ => panic!("there is no field {name}"),
    };
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

#[test]
fn each_model_has_the_outcome_in_its_header() {
    let mut failures = Vec::new();
    for (path, source) in all() {
        let lines =
            source.lines().filter_map(|line| line.strip_prefix("-- expect ").or(line.strip_prefix("// expect ")));
        assert!(lines.clone().count() > 0, "{path:?} expects nothing");
        for line in lines {
            let (expected, given) = line.split_once(" with ").unwrap_or((line, "{}"));
            let language = if is_promela(&path) { "promela" } else { "murphi" };
            let mut options = json!({ "language": language, "reduce": "none", "symmetry": "off" });
            options.as_object_mut().unwrap().extend(serde_json::from_str::<serde_json::Map<_, _>>(given).unwrap());
            let report = json!(unweave::check(&source, serde_json::from_value(options).unwrap()));
            let names = expected.split(' ').map(|pair| pair.split_once('=').unwrap().0);
            let found = names.map(|name| format!("{name}={}", field(&report, name))).collect::<Vec<_>>().join(" ");
            if found != expected {
                let why = [&report["diagnostics"][0]["message"], &report["violation"]["message"]];
                failures.push(format!("{:?}: expected {line}, found {found}: {why:?}", path.file_name().unwrap()));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
