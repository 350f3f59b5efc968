//! Holds the source to the layers that `docs/architecture.md` names, and keeps circles out of its imports.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use syn::visit::{self, Visit};
use syn::{Attribute, ItemMod, ItemUse, UseTree};

/// The names that lead from the crate's root to a module or an item.
type Name = Vec<String>;

/// What one file mentions, apart from its tests.
#[derive(Default)]
struct Module {
    /// The names that its `use` items bind.
    bindings: BTreeMap<String, Name>,
    paths: Vec<Name>,
    children: Vec<String>,
    /// How many modules in braces are open. Their `super` is the file itself.
    nesting: usize,
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let conditions = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    conditions.filter(|list| list.path.is_ident("cfg")).any(|list| list.tokens.to_string().contains("test"))
}

impl Module {
    fn add_use(&mut self, mut path: Name, tree: &UseTree) {
        let (last, bound) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree);
            }
            UseTree::Group(group) => return group.items.iter().for_each(|item| self.add_use(path.clone(), item)),
            UseTree::Glob(_) => return self.add_path(path),
            UseTree::Name(name) => (&name.ident, &name.ident),
            UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        path.extend((last != "self").then(|| last.to_string()));
        if self.nesting == 0 {
            self.bindings.insert(bound.to_string(), path.clone());
        }
        self.add_path(path);
    }

    fn add_path(&mut self, path: Name) {
        let own = path.iter().take(self.nesting).take_while(|&step| step == "super").count();
        self.paths.push(path[own..].to_vec());
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, item: &ItemMod) {
        if is_for_tests(&item.attrs) {
            return;
        }
        self.children.extend(item.content.is_none().then(|| item.ident.to_string()));
        self.nesting += 1;
        visit::visit_item_mod(self, item);
        self.nesting -= 1;
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        if !is_for_tests(&item.attrs) {
            self.add_use(Vec::new(), &item.tree);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add_path(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// `pub(in …)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn read(folder: &Path) -> Self {
        let (mut modules, mut pending) = (BTreeMap::new(), vec![(Name::new(), folder.join("lib.rs"))]);
        while let Some((name, file)) = pending.pop() {
            let mut module = Module::default();
            module.visit_file(&syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap());
            for child in &module.children {
                let child = [&name[..], std::slice::from_ref(child)].concat();
                let stem = folder.join(child.iter().collect::<PathBuf>());
                // A module with a file for each platform has neither.
                let file = [stem.with_extension("rs"), stem.join("mod.rs")].into_iter().find(|file| file.is_file());
                pending.extend(file.map(|file| (child, file)));
            }
            modules.insert(name, module);
        }
        Self(modules)
    }

    /// Returns the file that defines what `path` means in the file `from`, following re-exports.
    fn home(&self, from: &Name, path: &[String]) -> Name {
        let Some((first, rest)) = path.split_first() else { return from.clone() };
        let child = [&from[..], std::slice::from_ref(first)].concat();
        match first.as_str() {
            "crate" => self.home(&Name::new(), rest),
            "super" => self.home(&from[..from.len() - 1].to_vec(), rest),
            _ if self.0.contains_key(&child) => self.home(&child, rest),
            _ => match self.0[from].bindings.get(first).filter(|bound| bound[0] != *first) {
                Some(bound) => self.home(from, &[bound, rest].concat()),
                None => from.clone(),
            },
        }
    }

    /// Returns each pair of modules with one parent of which the first imports from the second, itself or
    /// through its children. A module and its own children count as one.
    fn imports(&self) -> BTreeSet<(Name, Name)> {
        let mut imports = BTreeSet::new();
        for (from, module) in &self.0 {
            for to in module.paths.iter().map(|path| self.home(from, path)) {
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    imports.insert((from[..=fork].to_vec(), to[..=fork].to_vec()));
                }
            }
        }
        imports
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn no_imports_run_in_a_circle() {
    for folder in ["src", "runtime/src"] {
        let mut imports = Crate::read(&root().join(folder)).imports();
        assert!(imports.len() > 10, "{folder}: {imports:?}");
        // An import lies on no circle if nothing leads to its start, or nothing leads on from its end.
        loop {
            let (starts, ends): (BTreeSet<Name>, BTreeSet<Name>) = imports.iter().cloned().unzip();
            if imports.extract_if(.., |(from, to)| !ends.contains(from) || !starts.contains(to)).count() == 0 {
                break;
            }
        }
        let lines: Vec<_> =
            imports.iter().map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::"))).collect();
        assert!(lines.is_empty(), "circles in {folder}:\n{}", lines.join("\n"));
    }
}

#[test]
fn each_module_imports_only_from_lower_layers() {
    let mut layers = BTreeMap::new();
    for row in fs::read_to_string(root().join("docs/architecture.md")).unwrap().lines() {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        if let ["", layer, module, ..] = cells[..]
            && let (Ok(layer), Some(module)) = (layer.parse::<u32>(), module.strip_prefix("`src/"))
        {
            layers.insert(module.trim_end_matches('`').trim_end_matches(".rs").to_owned(), layer);
        }
    }
    let source = Crate::read(&root().join("src"));
    let modules: BTreeSet<&String> = source.0[&Name::new()].children.iter().collect();
    assert_eq!(layers.keys().collect::<BTreeSet<_>>(), modules, "the architecture must name each module");
    let upwards = |(from, to): &(Name, Name)| from.len() == 1 && layers[&from[0]] <= layers[&to[0]];
    assert_eq!(source.imports().into_iter().filter(upwards).collect::<Vec<_>>(), []);
}
