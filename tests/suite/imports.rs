//! Which source files of a crate import which.
//!
//! A file imports another if code outside its tests names an item that the other defines: in a
//! `use`, in a path, or among the tokens of a macro. A re-export is followed to the definition,
//! and is itself no import. Nor is the declaration of a module. A local variable that is
//! named like a re-exported function counts as a use of that function.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, UseTree, Visibility};

/// The segments of a path, such as `["super", "grid", "Grid"]`.
type Segments = Vec<String>;

/// The names of one module, which is a file or a block in a file.
#[derive(Default)]
struct Module {
    file: PathBuf,
    parent: Option<usize>,
    children: BTreeMap<String, usize>,
    items: BTreeSet<String>,
    /// Each name that a `use` brings in, with its path.
    aliases: Vec<(String, Segments)>,
    /// The path before each `::*`.
    globs: Vec<Segments>,
    /// The paths that its code names.
    paths: BTreeSet<Segments>,
}

/// What a path names.
#[derive(Clone, Copy)]
enum Definition {
    Module(usize),
    ItemOf(usize),
}

/// The modules of a crate, with the root first.
pub(crate) struct Crate {
    modules: Vec<Module>,
}

impl Crate {
    /// Parses the file `root` and every module that it declares. `read` gives the text of a file.
    pub(crate) fn parse(root: &Path, read: &dyn Fn(&Path) -> Option<String>) -> Self {
        let mut modules = vec![Module { file: root.to_owned(), ..Module::default() }];
        let folder = root.parent().unwrap().to_owned();
        Reader { modules: &mut modules, current: 0, path: Vec::new(), folder, read }.read_file();
        Self { modules }
    }

    /// One of the shortest circles of imports. Its last file imports its first.
    pub(crate) fn circle(&self) -> Option<Vec<&Path>> {
        let imports = self.imports();
        imports.keys().filter_map(|file| circle_through(file, &imports)).min_by_key(Vec::len)
    }

    /// The files that each file imports.
    pub(crate) fn imports(&self) -> BTreeMap<&Path, BTreeSet<&Path>> {
        let mut imports = BTreeMap::<&Path, BTreeSet<&Path>>::new();
        for (index, module) in self.modules.iter().enumerate() {
            let files = (module.paths.iter())
                .flat_map(|path| self.resolve(index, path, &mut Vec::new()))
                .filter_map(|definition| match definition {
                    Definition::ItemOf(owner) => Some(&*self.modules[owner].file),
                    Definition::Module(_) => None,
                });
            imports.entry(&module.file).or_default().extend(files.filter(|&f| f != module.file));
        }
        imports
    }

    /// What `path` means in `module`. A module and a function may share a name, so it can mean both.
    fn resolve(&self, module: usize, path: &[String], open: &mut Open) -> Vec<Definition> {
        let mut found = vec![Definition::Module(module)];
        for name in path {
            let is_module = |definition: &Definition| matches!(definition, Definition::Module(_));
            if !found.iter().any(is_module) {
                // The rest is a variant or an associated item.
                break;
            }
            found = (found.into_iter())
                .flat_map(|definition| match definition {
                    Definition::Module(module) => self.look_up(module, name, open),
                    Definition::ItemOf(_) => Vec::new(),
                })
                .collect();
        }
        found
    }

    fn look_up(&self, index: usize, name: &str, open: &mut Open) -> Vec<Definition> {
        let module = &self.modules[index];
        match name {
            "crate" => return vec![Definition::Module(0)],
            "self" => return vec![Definition::Module(index)],
            "super" => return module.parent.map(Definition::Module).into_iter().collect(),
            _ => {}
        }
        let mut found = Vec::from_iter(module.children.get(name).copied().map(Definition::Module));
        found.extend(module.items.contains(name).then_some(Definition::ItemOf(index)));
        let query = (index, name.to_owned());
        if open.contains(&query) {
            return found;
        }
        open.push(query);
        for (_, path) in module.aliases.iter().filter(|(alias, _)| alias == name) {
            found.extend(self.resolve(index, path, open));
        }
        if found.is_empty() {
            for glob in &module.globs {
                found.extend(self.resolve(index, &[glob, &[name.to_owned()][..]].concat(), open));
            }
        }
        open.pop();
        found
    }
}

/// The look-ups under way, each a module and a name. A `use` may lead back to one of them.
type Open = Vec<(usize, String)>;

/// The shortest way from `start` back to itself, by a breadth-first search.
fn circle_through<'a>(
    start: &'a Path,
    imports: &BTreeMap<&'a Path, BTreeSet<&'a Path>>,
) -> Option<Vec<&'a Path>> {
    let mut seen = BTreeSet::new();
    let mut ways = VecDeque::from([vec![start]]);
    while let Some(way) = ways.pop_front() {
        for &next in &imports[way[way.len() - 1]] {
            if next == start {
                return Some(way);
            }
            if seen.insert(next) {
                ways.push_back([&way[..], &[next]].concat());
            }
        }
    }
    None
}

/// Fills in the module `current` from its syntax, and adds its children.
struct Reader<'a> {
    modules: &'a mut Vec<Module>,
    current: usize,
    /// Its path from the root.
    path: Segments,
    /// Where the files of its children lie.
    folder: PathBuf,
    read: &'a dyn Fn(&Path) -> Option<String>,
}

impl Reader<'_> {
    fn module(&mut self) -> &mut Module {
        &mut self.modules[self.current]
    }

    fn read_file(&mut self) {
        let file = self.module().file.clone();
        let text = (self.read)(&file).unwrap_or_else(|| panic!("{file:?} cannot be read"));
        self.visit_file(&syn::parse_file(&text).unwrap_or_else(|e| panic!("{file:?}: {e}")));
    }

    fn read_use(&mut self, tree: &UseTree, mut path: Segments, is_import: bool) {
        let (name, alias) = match tree {
            UseTree::Path(tree) => {
                path.push(tree.ident.to_string());
                return self.read_use(&tree.tree, path, is_import);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|t| self.read_use(t, path.clone(), is_import));
            }
            UseTree::Glob(_) => return self.module().globs.push(path),
            UseTree::Name(tree) => (&tree.ident, None),
            UseTree::Rename(tree) => (&tree.ident, Some(tree.rename.to_string())),
        };
        if name != "self" {
            path.push(name.to_string());
        }
        if is_import {
            self.module().paths.insert(path.clone());
        }
        let alias = alias.unwrap_or_else(|| path[path.len() - 1].clone());
        self.module().aliases.push((alias, path));
    }

    /// Takes each run of names joined by `::` as a path, since a macro has no fixed grammar.
    fn read_tokens(&mut self, tokens: TokenStream) {
        let mut paths = Vec::<Segments>::new();
        let (mut colons, mut is_member) = (0, false);
        let mut previous = None;
        for token in tokens {
            let mark = match &token {
                TokenTree::Punct(mark) => Some((mark.as_char(), mark.spacing())),
                _ => None,
            };
            match token {
                TokenTree::Group(group) => self.read_tokens(group.stream()),
                TokenTree::Ident(name) => match paths.last_mut() {
                    Some(path) if colons == 2 => path.push(name.to_string()),
                    _ if is_member => paths.push(Vec::new()),
                    _ => paths.push(vec![name.to_string()]),
                },
                _ => {}
            }
            colons = if matches!(mark, Some((':', _))) { colons + 1 } else { 0 };
            is_member = matches!(mark, Some(('.', _))) && previous != Some(('.', Spacing::Joint));
            previous = mark;
        }
        self.module().paths.extend(paths);
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, name) = match item {
            Item::Const(item) => (&item.attrs, Some(&item.ident)),
            Item::Enum(item) => (&item.attrs, Some(&item.ident)),
            Item::Fn(item) => (&item.attrs, Some(&item.sig.ident)),
            Item::Impl(item) => (&item.attrs, None),
            Item::Macro(item) => (&item.attrs, item.ident.as_ref()),
            Item::Mod(item) => (&item.attrs, None),
            Item::Static(item) => (&item.attrs, Some(&item.ident)),
            Item::Struct(item) => (&item.attrs, Some(&item.ident)),
            Item::Trait(item) => (&item.attrs, Some(&item.ident)),
            Item::Type(item) => (&item.attrs, Some(&item.ident)),
            Item::Union(item) => (&item.attrs, Some(&item.ident)),
            Item::Use(item) => (&item.attrs, None),
            _ => return,
        };
        if is_for_tests(attributes) {
            return;
        }
        if let Some(name) = name.map(ToString::to_string) {
            if attributes.iter().any(|attribute| attribute.path().is_ident("macro_export")) {
                let path = [&self.path[..], std::slice::from_ref(&name)].concat();
                self.modules[0].aliases.push((name.clone(), path));
            }
            self.module().items.insert(name);
        }
        visit::visit_item(self, item);
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !matches!(item, ImplItem::Fn(function) if is_for_tests(&function.attrs)) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        let (name, child) = (item.ident.to_string(), self.modules.len());
        let folder = self.folder.join(&name);
        let file = match (&item.content, folder.with_extension("rs")) {
            (Some(_), _) => self.module().file.clone(),
            (None, file) if (self.read)(&file).is_some() => file,
            (None, _) => folder.join("mod.rs"),
        };
        let path = [&self.path[..], std::slice::from_ref(&name)].concat();
        self.module().children.insert(name, child);
        self.modules.push(Module { file, parent: Some(self.current), ..Module::default() });
        let mut reader =
            Reader { modules: self.modules, current: child, path, folder, read: self.read };
        match &item.content {
            Some((_, items)) => items.iter().for_each(|item| reader.visit_item(item)),
            None => reader.read_file(),
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.read_use(&item.tree, Vec::new(), matches!(item.vis, Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        self.module().paths.insert(segments);
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.read_tokens(call.tokens.clone());
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        attribute.path().is_ident("cfg")
            && attribute.parse_args::<syn::Ident>().is_ok_and(|condition| condition == "test")
    })
}
