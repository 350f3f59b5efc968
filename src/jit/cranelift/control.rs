//! Lowers the terminators of blocks.

use super::layout::Likely;
use super::lower::Lowering;
use crate::jit::ir::{Block, Edge, End, Switch, Value};
use cranelift_codegen::ir::{BlockArg, InstBuilder, JumpTableData, types::I64};

impl Lowering<'_> {
    pub fn end(&mut self, block: &Block) {
        self.locate(block.pc);
        match &block.end {
            End::Jump(edge) => self.jump(edge),
            End::Branch(test, edges) => self.branch(*test, edges),
            End::Switch(index, switch) => self.switch(*index, switch, block.end.edges()),
            End::Return(result) => {
                let result = self.value(*result);
                self.builder.ins().return_(&[result]);
            }
            End::Leave(exit, word) => {
                let leaving = self.exit(*exit, [*word, Value::Const(0)]);
                self.builder.ins().jump(leaving, &[]);
            }
        }
    }

    fn branch(&mut self, test: Value, edges @ [yes, no]: &[Edge; 2]) {
        // The tests before a loop are joined by `and`. They nearly always hold, so branches are cheapest.
        if let Some(tests @ [_, _, ..]) = self.conjuncts(test, 8).as_deref() {
            return self.branch_mostly(tests, edges, 0);
        }
        let (holds, first, second) = match self.likely[self.block] {
            Likely::Stays(index) => return self.branch_mostly(&[test], edges, index),
            Likely::First => (self.opposite_condition(test), no, yes),
            Likely::Unknown => (self.condition(test), yes, no),
        };
        let args = [first, second].map(|edge| self.args(edge));
        self.builder.ins().brif(holds, self.blocks[first.to], &args[0], self.blocks[second.to], &args[1]);
    }

    /// Takes the edge at `likely` if every test says so, and else the other by way of a cold block.
    fn branch_mostly(&mut self, tests: &[Value], edges: &[Edge; 2], likely: usize) {
        let seldom = self.cold_block();
        for &test in tests {
            let departs = if likely == 0 { self.opposite_condition(test) } else { self.condition(test) };
            let next = self.builder.create_block();
            self.builder.ins().brif(departs, seldom, &[], next, &[]);
            self.builder.switch_to_block(next);
        }
        self.jump(&edges[likely]);
        self.builder.switch_to_block(seldom);
        self.jump(&edges[1 - likely]);
    }

    fn switch(&mut self, index: Value, switch: &Switch, edges: &[Edge]) {
        let index = self.value(index);
        // Entries that share an edge with arguments share the block that passes them.
        let target =
            |edge: &Edge| if edge.args.is_empty() { self.blocks[edge.to] } else { self.builder.create_block() };
        let targets: Vec<_> = edges.iter().map(target).collect();
        let mut calls: Vec<_> =
            switch.entries().iter().map(|&place| self.builder.func.dfg.block_call(targets[place], &[])).collect();
        let default = calls.pop().expect("a table has its last entry");
        let table = self.builder.create_jump_table(JumpTableData::new(default, &calls));
        self.builder.ins().br_table(index, table);
        for (edge, target) in edges.iter().zip(targets).filter(|(edge, _)| !edge.args.is_empty()) {
            self.builder.switch_to_block(target);
            self.jump(edge);
        }
    }

    fn jump(&mut self, edge: &Edge) {
        let args = self.args(edge);
        self.builder.ins().jump(self.blocks[edge.to], &args);
    }

    fn args(&mut self, edge: &Edge) -> Vec<BlockArg> {
        let params = self.builder.block_params(self.blocks[edge.to]).to_vec();
        let pass = |(&arg, param)| {
            if self.builder.func.dfg.value_type(param) == I64 { self.widened(arg) } else { self.value(arg) }
        };
        edge.args.iter().zip(params).map(pass).map(BlockArg::from).collect()
    }
}
