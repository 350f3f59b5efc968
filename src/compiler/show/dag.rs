//! Draws the DAG of each basic block for Graphviz.

use crate::compiler::build::Builder;
use crate::compiler::dag::Dag;
use crate::compiler::tree::{Body, E, Kind, Op, Program, Stmt, StmtKind, Variable};
use crate::compiler::with_stack;
use crate::text::Source;
use bumpalo::Bump;
use mcjit_runtime::bytes::Bulk;

/// The expressions of a basic block, each with what its statement does with it.
type Block<'a> = Vec<(E<'a>, Option<&'static str>)>;

pub fn dags<'a>(arena: &'a Bump, program: &Program<'a>, sources: &[Source]) -> String {
    let mut text = "digraph program {\n  ordering=out;\n  node [fontname=monospace];\n".to_owned();
    let mut count = 0;
    for function in program.definitions.iter().map(|&id| &program.functions[id]) {
        let Some(body) = function.body.as_ref().filter(|body| !body.in_library) else { continue };
        let mut blocks = vec![Block::new()];
        split(arena, &body.code, &mut blocks);
        for block in blocks.iter().filter(|block| !block.is_empty()) {
            let span = block[0].0.span;
            let line = sources[span.file as usize].line_of(span.start as usize);
            count += 1;
            text += &format!("  subgraph cluster_{count} {{\n    label=\"{}, line {line}\";\n", function.name);
            text += &draw(program, body, block, count);
            text += "  }\n";
        }
    }
    text + "}\n"
}

/// Appends the expressions of `stmt` to the last block, starting a new one at each label and jump.
fn split<'a>(arena: &'a Bump, stmt: &Stmt<'a>, blocks: &mut Vec<Block<'a>>) {
    let build = Builder { arena, folds: false, span: stmt.span };
    let (expr, role, ends_block) = match stmt.kind {
        StmtKind::Sequence(items) | StmtKind::Block(items) => {
            return items.iter().for_each(|item| with_stack(|| split(arena, item, blocks)));
        }
        StmtKind::Expr(expr) => (Some(expr), None, false),
        StmtKind::Declare(id, value) => (value.map(|value| build.write(Variable::Local(id), value)), None, false),
        StmtKind::Acquire(_) => (None, None, false),
        StmtKind::Label(_) | StmtKind::Goto(..) => (None, None, true),
        StmtKind::If(test, ..) | StmtKind::Branch(test, _) => (Some(test), Some("if"), true),
        StmtKind::Switch { value, .. } => (Some(value), Some("switch"), true),
        StmtKind::Return(value) => (value, Some("return"), true),
    };
    blocks.last_mut().into_iter().for_each(|block| block.extend(expr.map(|expr| (expr, role))));
    blocks.extend(ends_block.then(Block::new));
    if let StmtKind::If(_, yes, no) = stmt.kind {
        for arm in [yes, no] {
            with_stack(|| split(arena, arm, blocks));
            blocks.push(Block::new());
        }
    }
}

fn draw<'a>(program: &Program<'a>, body: &Body<'a>, block: &Block<'a>, number: usize) -> String {
    let (mut dag, mut text) = (Dag::default(), String::new());
    let mut is_used = Vec::new();
    for &(expr, role) in block {
        let root = dag.add(expr);
        is_used.resize(dag.nodes.len(), false);
        is_used[root] = true;
        text.extend(role.map(|role| {
            format!("    b{number}_end [label=\"{role}\", shape=box];\n    b{number}_end -> b{number}_{root};\n")
        }));
    }
    for (id, node) in dag.nodes.iter().enumerate().rev() {
        if !is_used[id] {
            continue;
        }
        let (label, hidden) = label(program, body, node.expr);
        text += &format!("    b{number}_{id} [label=\"{label}\"{}];\n", if node.is_pure { "" } else { ", shape=box" });
        for &operand in &node.operands[hidden..] {
            is_used[operand] = true;
            text += &format!("    b{number}_{id} -> b{number}_{operand};\n");
        }
    }
    text
}

/// Returns a node's label, and how many of its operands that label already shows.
fn label<'a>(program: &Program<'a>, body: &Body<'a>, expr: E<'a>) -> (String, usize) {
    let name = |address: E<'a>| match address.kind {
        Kind::Address(Variable::Local(id)) => Some(body.locals[id].name),
        Kind::Address(Variable::Global(id)) => Some(program.globals[id].object.name),
        _ => None,
    };
    let name = |address| name(address).map(|name| if name.is_empty() { "temp" } else { name });
    let text = match expr.kind {
        Kind::Load(_, address) if let Some(name) = name(address) => return (name.to_owned(), 1),
        Kind::Store(_, address, _) | Kind::Update(_, address, _) if let Some(name) = name(address) => {
            return (format!("{name} ="), 1);
        }
        Kind::Const(bits) => &expr.constant().map_or(bits as i64, i64::from).to_string(),
        Kind::Function(id) => &format!("&{}", program.functions[id].name),
        Kind::Address(_) => &format!("&{}", name(expr).unwrap_or_default()),
        Kind::Load(..) => "load",
        Kind::Store(..) | Kind::Update(..) => "store",
        Kind::Old(_) => "old value",
        Kind::Unary(operator, _) => operator.kind.name(),
        Kind::Binary(op, ..) => match op {
            Op::Add => "+",
            Op::Sub => "-",
            Op::Mul => "*",
            Op::Div => "/",
            Op::Mod => "%",
            Op::Eq => "==",
            Op::Ne => "!=",
            Op::Lt => "<",
            Op::Le => "<=",
            Op::Gt => ">",
            Op::Ge => ">=",
            Op::Extended(operator) => operator.kind.name(),
            Op::Routine(operation) => &format!("{operation:?}"),
        },
        Kind::Not(_) => "!",
        Kind::And(..) => "&&",
        Kind::Or(..) => "||",
        Kind::Conditional(..) => "?:",
        Kind::Then(..) => ",",
        Kind::Print(_) => "print",
        Kind::PrintChar(_) => "printc",
        Kind::Host(call, _) => &format!("host {call}"),
        Kind::Stop(_) => "stop",
        Kind::Call(id, _) => &format!("{}()", program.functions[id].name),
        Kind::CallPointer(..) => "call",
        Kind::Bulk(bulk, _) => Bulk::NAMES[bulk as usize],
        Kind::Block(..) => "({ })",
    };
    (text.to_owned(), 0)
}
