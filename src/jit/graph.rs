//! Graph searches without recursion, for control-flow graphs and call graphs alike.

/// Returns the nodes that `roots` reach, each after all that it first leads to.
pub fn postorder<I: Iterator<Item = usize>>(
    len: usize,
    roots: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> Vec<usize> {
    let (mut seen, mut order, mut path) = (vec![false; len], Vec::new(), Vec::new());
    for root in roots {
        if !std::mem::replace(&mut seen[root], true) {
            path.push((root, successors(root)));
        }
        while let Some((node, rest)) = path.last_mut() {
            match rest.find(|&next| !std::mem::replace(&mut seen[next], true)) {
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
pub struct Components {
    /// The strongly connected components, each before all that it leads to.
    pub groups: Vec<Vec<usize>>,
    pub is_cyclic: Vec<bool>,
    pub predecessors: Vec<Vec<usize>>,
}

impl Components {
    pub fn of(successors: &[Vec<usize>]) -> Self {
        let len = successors.len();
        let mut predecessors = vec![Vec::new(); len];
        for (node, targets) in successors.iter().enumerate() {
            targets.iter().for_each(|&target| predecessors[target].push(node));
        }
        let (mut groups, mut is_cyclic, mut seen) = (Vec::new(), vec![false; len], vec![false; len]);
        for root in postorder(len, 0..len, |node| successors[node].iter().copied()).into_iter().rev() {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let (mut group, mut next) = (vec![root], 0);
            while let Some(&node) = group.get(next) {
                group.extend(predecessors[node].iter().filter(|&&other| !std::mem::replace(&mut seen[other], true)));
                next += 1;
            }
            group.iter().for_each(|&node| is_cyclic[node] = group.len() > 1 || successors[node].contains(&node));
            groups.push(group);
        }
        Self { groups, is_cyclic, predecessors }
    }

    /// Returns the nodes, each before all that it leads to outside its own component.
    pub fn in_order(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.groups.iter().flatten().copied()
    }
}
