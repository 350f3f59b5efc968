//! Shares the common subexpressions of a run of simple statements.
//!
//! ```text
//! x = p*q + r; r = u*v; y = p*q + r;     becomes     { int t = p*q; x = t + r; r = u*v; y = t + r; }
//! ```
//!
//! A call ends a run, so no shared value makes the frames of a recursion larger.

use super::{Dag, NodeId};
use crate::compiler::build::Builder;
use crate::compiler::tree::{E, Kind, Stmt, StmtKind, Variable};
use mcjit_runtime::bytes::Width;

/// Shared values stay on the stack until their run ends, so runs are kept short.
pub const LONGEST_RUN: usize = 32;
/// Larger expressions are left alone, which bounds the time and the depth of recursion.
const LARGEST: usize = 200;
/// The instructions that read a local.
const READ_COST: usize = 4;

/// Tells whether `expr` is small and only computes.
fn computes(expr: E<'_>, allows: impl Fn(Kind<'_>) -> bool) -> bool {
    let computes = |kind| {
        matches!(
            kind,
            Kind::Const(_)
                | Kind::Address(_)
                | Kind::Load(..)
                | Kind::Unary(..)
                | Kind::Binary(..)
                | Kind::Not(_)
                | Kind::Old(_)
        )
    };
    expr.parts().enumerate().all(|(count, part)| count < LARGEST && computes(part.kind) && allows(part.kind))
}

fn may_divide_by_zero(kind: Kind<'_>) -> bool {
    matches!(kind, Kind::Binary(op, _, divisor) if op.divides() && divisor.bits().is_none_or(|value| value == 0))
}

fn is_indirect_load(kind: Kind<'_>) -> bool {
    matches!(kind, Kind::Load(_, address) if !matches!(address.kind, Kind::Address(_)))
}

/// Tells whether `expr` has no effect, and can fault only with a bad address.
pub fn is_pure(expr: E<'_>) -> bool {
    computes(expr, |kind| !matches!(kind, Kind::Old(_)) && !may_divide_by_zero(kind))
}

/// Tells whether two expressions are pure and alike.
pub fn same<'a>(a: E<'a>, b: E<'a>) -> bool {
    let alike = |(a, b): (E<'a>, E<'a>)| match (a.kind, b.kind) {
        (Kind::Const(first), Kind::Const(second)) => first == second && a.is_wide == b.is_wide,
        (Kind::Address(a), Kind::Address(b)) => a == b,
        (Kind::Binary(a, ..), Kind::Binary(b, ..)) => a == b,
        (Kind::Unary(a, _), Kind::Unary(b, _)) => a == b,
        (Kind::Load(a, _), Kind::Load(b, _)) => a == b,
        (Kind::Not(_), Kind::Not(_)) => true,
        _ => false,
    };
    a.parts().zip(b.parts()).take(LARGEST).all(alike) && is_pure(a)
}

/// If the first thing that `value` does is to load from `address`, puts `Old` in that place.
pub fn starting_from<'a>(build: Builder<'a>, width: Width, address: E<'a>, value: E<'a>) -> Option<E<'a>> {
    let (mut first, mut spine) = (value, Vec::new());
    while let (Kind::Binary(op, left, right), true) = (first.kind, spine.len() < LARGEST) {
        spine.push((op, right, first));
        first = left;
    }
    let is_old = matches!(first.kind, Kind::Load(loaded, source) if loaded == width && same(source, address));
    let rebuilt = |left, (op, right, model)| build.like(model, Kind::Binary(op, left, right));
    is_old.then(|| spine.into_iter().rfold(build.node(Kind::Old(width)), rebuilt))
}

/// Tells whether a statement first computes and then stores or prints once. Its computing may be
/// done in any order, because it can fault in only one way.
pub fn is_simple(stmt: &Stmt<'_>) -> bool {
    let StmtKind::Expr(expr) = stmt.kind else { return false };
    let acts_last = matches!(expr.kind, Kind::Store(..) | Kind::Update(..) | Kind::Print(_) | Kind::PrintChar(_));
    let reads_target =
        matches!(expr.kind, Kind::Update(width, address, _) if is_indirect_load(Kind::Load(width, address)));
    let all_without =
        |fault: fn(Kind<'_>) -> bool| expr.operands().all(|operand| computes(operand, |kind| !fault(kind)));
    acts_last && (all_without(may_divide_by_zero) || (all_without(is_indirect_load) && !reads_target))
}

/// Returns the statements with each value that is worth it declared as a new local before its first
/// use, or nothing if there is none.
pub fn rewrite<'a>(
    build: Builder<'a>,
    run: &[Stmt<'a>],
    new_local: impl FnMut(E<'a>) -> usize,
) -> Option<Vec<Stmt<'a>>> {
    let exprs = run.iter().filter_map(|stmt| if let StmtKind::Expr(expr) = stmt.kind { Some(expr) } else { None });
    let mut dag = Dag::default();
    let roots: Vec<NodeId> = exprs.clone().map(|expr| dag.add(expr)).collect();
    let is_shared = choose(&dag, &roots);
    if !is_shared.contains(&true) {
        return None;
    }
    let mut rewriter =
        Rewriter { build, locals: vec![None; dag.nodes.len()], dag, is_shared, new_local, code: Vec::new() };
    for expr in exprs {
        let kind = StmtKind::Expr(rewriter.rebuild(expr));
        rewriter.code.push(Stmt { kind, span: expr.span });
    }
    Some(rewriter.code)
}

/// Decides, users before operands, which nodes save instructions when they are computed once.
fn choose(dag: &Dag<'_>, roots: &[NodeId]) -> Vec<bool> {
    let mut costs = Vec::new();
    for node in &dag.nodes {
        let own = if let Kind::Address(Variable::Local(_)) = node.expr.kind { 3 } else { 1 };
        costs.push(own + node.operands.iter().map(|&operand| costs[operand]).sum::<usize>());
    }
    let (mut uses, mut is_shared) = (vec![0; costs.len()], vec![false; costs.len()]);
    roots.iter().for_each(|&root| uses[root] += 1);
    for (id, node) in dag.nodes.iter().enumerate().rev() {
        is_shared[id] = node.is_pure && uses[id] * costs[id] > costs[id] + uses[id] * READ_COST;
        let evaluations = if is_shared[id] { 1 } else { uses[id] };
        node.operands.iter().for_each(|&operand| uses[operand] += evaluations);
    }
    is_shared
}

struct Rewriter<'a, F> {
    build: Builder<'a>,
    dag: Dag<'a>,
    is_shared: Vec<bool>,
    locals: Vec<Option<usize>>,
    new_local: F,
    code: Vec<Stmt<'a>>,
}

impl<'a, F: FnMut(E<'a>) -> usize> Rewriter<'a, F> {
    fn value(&mut self, expr: E<'a>) -> E<'a> {
        let Some(id) = self.dag.node_of(expr).filter(|&id| self.is_shared[id]) else { return self.rebuild(expr) };
        let local = self.locals[id].unwrap_or_else(|| {
            let (value, local) = (self.rebuild(expr), (self.new_local)(expr));
            self.code.push(Stmt { kind: StmtKind::Declare(local, Some(value)), span: expr.span });
            local
        });
        self.locals[id] = Some(local);
        let build = Builder { span: expr.span, ..self.build };
        build.load(expr.width(), build.address(Variable::Local(local)))
    }

    fn rebuild(&mut self, expr: E<'a>) -> E<'a> {
        let kind = match expr.kind {
            Kind::Load(width, a) => Kind::Load(width, self.value(a)),
            Kind::Unary(operator, a) => Kind::Unary(operator, self.value(a)),
            Kind::Not(a) => Kind::Not(self.value(a)),
            Kind::Print(a) => Kind::Print(self.value(a)),
            Kind::PrintChar(a) => Kind::PrintChar(self.value(a)),
            Kind::Store(width, a, b) => Kind::Store(width, self.value(a), self.value(b)),
            Kind::Update(width, a, b) => Kind::Update(width, self.value(a), self.value(b)),
            Kind::Binary(op, a, b) => Kind::Binary(op, self.value(a), self.value(b)),
            _ => return expr,
        };
        self.build.like(expr, kind)
    }
}
