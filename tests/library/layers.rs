//! The layers of `src/`, as docs/architecture.md gives them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each imports only from those before it.
const LAYERS: [&str; 13] = [
    "base",
    "ideals",
    "kernels",
    "mathematics",
    "families",
    "invariants",
    "backends",
    "sweep",
    "read",
    "query",
    "write",
    "statistics",
    "cli",
];
/// Crates that only some layers may know.
const CONFINED: [(&str, &[&str]); 4] = [
    ("clap", &["cli"]),
    ("indicatif", &["cli"]),
    ("wgpu", &["backends"]),
    ("csv", &["read", "write", "statistics"]),
];

type ModulePath = Vec<String>;

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The code of each module, without its comments and its tests.
fn modules(directory: &Path, path: &[String]) -> Vec<(ModulePath, String)> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap().to_owned();
        if name == "tests" || name == "testing" {
            continue;
        }
        let inner = if name == "mod" { path.to_vec() } else { [path, &[name]].concat() };
        if entry.is_dir() {
            found.extend(modules(&entry, &inner));
        } else if entry.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&entry).unwrap();
            let code = text.split("\nmod tests {").next().unwrap().lines();
            let code = code.filter(|line| !line.trim_start().starts_with("//"));
            found.push((inner, code.collect::<Vec<_>>().join("\n")));
        }
    }
    found
}

/// The paths of the tree at the start of `code`, such as `a::{b, c::d}`, and the rest of it.
fn tree(code: &str) -> (Vec<ModulePath>, &str) {
    let code = code.trim_start();
    if let Some(mut rest) = code.strip_prefix('{') {
        let mut paths = Vec::new();
        while !rest.starts_with('}') {
            let (inner, after) = tree(rest);
            paths.extend(inner);
            rest = after[after.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
        }
        return (paths, &rest[1..]);
    }
    let (name, rest) =
        code.split_at(code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len()));
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![Vec::new()], rest), tree);
    (tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect(), rest)
}

fn paths_from(root: &str, code: &str) -> Vec<ModulePath> {
    let prefix = format!("{root}::");
    let starts = code.match_indices(&prefix).map(|(start, _)| start);
    let is_whole = |&start: &usize| {
        !code[..start].ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == ':')
    };
    starts.filter(is_whole).flat_map(|start| tree(&code[start..]).0).collect()
}

/// What a module names in this crate, each by its true path.
fn imports(module: &[String], code: &str) -> Vec<ModulePath> {
    let root = std::fs::read_to_string(source_root().join("lib.rs")).unwrap();
    let exported = root.split("pub use ").skip(1).flat_map(|code| tree(code).0);
    let exports: BTreeMap<_, _> =
        exported.map(|path| (path.last().unwrap().clone(), path)).collect();
    let absolute = paths_from("crate", code).into_iter().map(|path| path[1..].to_vec());
    let relative = paths_from("super", code).into_iter().map(|path| {
        let up = path.iter().take_while(|name| *name == "super").count();
        [&module[..module.len().saturating_sub(up)], &path[up..]].concat()
    });
    let resolved = |path: ModulePath| exports.get(&path[0]).cloned().unwrap_or(path);
    absolute.chain(relative).map(resolved).collect()
}

fn upward_imports(module: &[String], code: &str) -> Vec<String> {
    let rank = |path: &[String]| LAYERS.iter().position(|layer| *layer == path[0]);
    let own = rank(module).unwrap_or_else(|| panic!("{module:?} is in no layer"));
    let imports = imports(module, code).into_iter().filter(|path| rank(path) > Some(own));
    let strangers = CONFINED.iter().filter(|(_, layers)| !layers.contains(&&module[0][..]));
    let strangers = strangers.flat_map(|(name, _)| paths_from(name, code));
    imports
        .chain(strangers)
        .map(|path| format!("{} uses {}", module.join("::"), path.join("::")))
        .collect()
}

fn layered_modules() -> Vec<(ModulePath, String)> {
    let mut all = modules(&source_root(), &[]);
    all.retain(|(path, _)| path[0] != "lib" && path[0] != "main");
    assert!(all.len() > 100);
    all
}

#[test]
fn no_layer_imports_from_a_later_one() {
    let all = layered_modules();
    let faults: Vec<_> = all.iter().flat_map(|(path, code)| upward_imports(path, code)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_upward_import_is_found_however_it_is_spelled() {
    let module = ["mathematics".to_owned(), "betti".to_owned()];
    for code in [
        "use crate::read::lines;",
        "use crate::{Budget, sweep::{Row as R, Sink}};",
        "fn f() { crate::Sweep::default(); }",
        "use super::super::invariants::Cell;",
        "#[derive(clap::ValueEnum)]",
    ] {
        assert!(!upward_imports(&module, code).is_empty(), "{code}");
    }
    assert!(upward_imports(&module, "use crate::{Budget, kernels}; use super::bounds;").is_empty());
}

/// The imports between folders that have one parent, at any depth.
fn imports_between_folders(modules: &[(ModulePath, String)]) -> BTreeSet<(String, String)> {
    let mut edges = BTreeSet::new();
    for (path, code) in modules {
        for import in imports(path, code) {
            let shared = path.iter().zip(&import).take_while(|(a, b)| a == b).count();
            let folder = |path: &[String]| {
                Some(path.get(..=shared)?.join("/"))
                    .filter(|name| source_root().join(name).is_dir())
            };
            edges.extend(folder(path).zip(folder(&import)));
        }
    }
    edges
}

/// The imports that lie on a circle or lead to one.
fn circles(mut edges: BTreeSet<(String, String)>) -> BTreeSet<(String, String)> {
    while let Some(edge) =
        edges.iter().find(|edge| edges.iter().all(|next| next.0 != edge.1)).cloned()
    {
        edges.remove(&edge);
    }
    edges
}

#[test]
fn folders_import_in_no_circle_at_any_depth() {
    let mut modules = layered_modules();
    let edges = imports_between_folders(&modules);
    assert!(edges.contains(&("mathematics/resolution".into(), "mathematics/betti".into())));
    assert_eq!(circles(edges), BTreeSet::new());

    let deep = |folder: &str| ["mathematics", "resolution", folder, "a"].map(String::from).into();
    modules.push((deep("iyengar"), "use super::super::tests::b;".into()));
    modules.push((deep("tests"), "use crate::mathematics::resolution::iyengar::c;".into()));
    assert!(!circles(imports_between_folders(&modules)).is_empty());
}

#[test]
fn no_message_of_the_library_names_a_flag() {
    let names_flag = |line: &&str| {
        let is_flag = |(at, _): (usize, _)| {
            line[at + 2..].chars().take(3).filter(char::is_ascii_lowercase).count() >= 2
                && line[at + 2..].starts_with(|c: char| c.is_ascii_lowercase())
                && line[..at].ends_with([' ', '"', '`', '('])
        };
        line.match_indices("--").any(is_flag)
    };
    assert!(names_flag(&"\"give --format lines\"") && !names_flag(&"\"a -- b\""));
    // A family is described by the words of the command, wherever it is used.
    let is_free = |layer: &str| ["cli", "families"].contains(&layer);
    for (path, code) in layered_modules().iter().filter(|(path, _)| !is_free(&path[0])) {
        assert_eq!(code.lines().find(names_flag), None, "{}", path.join("::"));
    }
}
