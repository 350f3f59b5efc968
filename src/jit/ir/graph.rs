//! Graph searches, for control-flow graphs and call graphs alike.
//!
//! None of them recurses, because a generated program can have paths of any length.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};

/// Returns the nodes that `roots` reach, each after all that it first leads to.
pub fn postorder<N: EntityRef, I: Iterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    successors: impl Fn(N) -> I,
) -> Vec<N> {
    let (mut seen, mut order, mut path) = (EntitySet::new(), Vec::new(), Vec::new());
    for root in roots {
        if seen.insert(root) {
            path.push((root, successors(root)));
        }
        while let Some((node, rest)) = path.last_mut() {
            match rest.find(|&next| seen.insert(next)) {
                Some(next) => path.push((next, successors(next))),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order
}

/// A graph whose cycles are known.
pub struct Components<N: EntityRef> {
    /// The strongly connected components, each before all that it leads to.
    pub groups: Vec<Vec<N>>,
    pub is_cyclic: SecondaryMap<N, bool>,
    pub predecessors: SecondaryMap<N, Vec<N>>,
}

impl<N: EntityRef> Components<N> {
    /// Kosaraju's algorithm.
    pub fn of(successors: &PrimaryMap<N, Vec<N>>) -> Self {
        let mut predecessors = SecondaryMap::<N, Vec<N>>::new();
        for (node, targets) in successors {
            targets.iter().for_each(|&target| predecessors[target].push(node));
        }
        let (mut groups, mut is_cyclic, mut seen) = (Vec::new(), SecondaryMap::new(), EntitySet::new());
        for root in postorder(successors.keys(), |node| successors[node].iter().copied()).into_iter().rev() {
            if !seen.insert(root) {
                continue;
            }
            let (mut group, mut next) = (vec![root], 0);
            while let Some(&node) = group.get(next) {
                group.extend(predecessors[node].iter().filter(|&&other| seen.insert(other)));
                next += 1;
            }
            group.iter().for_each(|&node| is_cyclic[node] = group.len() > 1 || successors[node].contains(&node));
            groups.push(group);
        }
        Self { groups, is_cyclic, predecessors }
    }

    /// Returns the nodes, each before all that it leads to outside its own component.
    pub fn in_order(&self) -> impl DoubleEndedIterator<Item = N> {
        self.groups.iter().flatten().copied()
    }
}
