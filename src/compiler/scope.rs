//! Nested scopes of names, with constant-time look-up.

use rustc_hash::FxHashMap;

pub struct Scopes<'a, T> {
    /// Each name's bindings, innermost last, with the depth of their scope.
    bindings: FxHashMap<&'a str, Vec<(usize, T)>>,
    /// The names bound in each open scope but the outermost.
    open: Vec<Vec<&'a str>>,
}

impl<T> Default for Scopes<'_, T> {
    fn default() -> Self {
        Self { bindings: FxHashMap::default(), open: Vec::new() }
    }
}

impl<'a, T: Copy> Scopes<'a, T> {
    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn leave(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.bindings.get_mut(name).and_then(Vec::pop);
        }
    }

    pub fn is_outermost(&self) -> bool {
        self.open.is_empty()
    }

    pub fn bind(&mut self, name: &'a str, value: T) {
        self.bindings.entry(name).or_default().push((self.open.len(), value));
        self.open.last_mut().into_iter().for_each(|names| names.push(name));
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.bindings.get(name)?.last().map(|&(_, value)| value)
    }

    /// Looks only in the innermost scope.
    pub fn get_here(&self, name: &str) -> Option<T> {
        self.bindings.get(name)?.last().filter(|&&(depth, _)| depth == self.open.len()).map(|&(_, value)| value)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.bindings.iter().filter(|(_, bindings)| !bindings.is_empty()).map(|(&name, _)| name)
    }
}
