//! Lowers the terminators of blocks.

use super::layout::Likely;
use super::lower::Lowering;
use crate::jit::ir::{Block, Edge, End, Switch, Value};
use cranelift_codegen::ir::{BlockArg, InstBuilder, JumpTableData};

impl Lowering<'_> {
    pub fn end(&mut self, block: &Block) {
        self.locate(block.pc);
        match &block.end {
            End::Jump(edge) => self.jump(edge),
            End::Branch(test, edges) => self.branch(*test, edges),
            End::Switch(index, switch) => self.switch(*index, switch, block.end.edges()),
            End::Return(result) => {
                let result = self.exact(*result);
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
        let likely = self.likely[self.block];
        let (holds, first, second) = match likely {
            Likely::Stays(index) => return self.branch_mostly(&[test], edges, index),
            Likely::First if let Some(fails) = self.opposite_condition(test) => (fails, no, yes),
            Likely::First | Likely::Unknown => (self.condition(test), yes, no),
        };
        // An edge that must replace a NaN does so in a block of its own.
        let detours = [first, second].map(|edge| self.replaces_nan(edge).then(|| self.builder.create_block()));
        let [a, b] = [(first, detours[0]), (second, detours[1])].map(|(edge, detour)| {
            detour.map_or_else(|| (self.blocks[edge.to], self.args(edge)), |block| (block, Vec::new()))
        });
        self.builder.ins().brif(holds, a.0, &a.1, b.0, &b.1);
        for (edge, detour) in [first, second].into_iter().zip(detours) {
            if let Some(block) = detour {
                self.builder.switch_to_block(block);
                self.jump(edge);
            }
        }
    }

    /// Takes the edge at `likely` if every test says so, and else the other by way of a cold block.
    fn branch_mostly(&mut self, tests: &[Value], edges: &[Edge; 2], likely: usize) {
        let seldom = self.cold_block();
        for &test in tests {
            let next = self.builder.create_block();
            let (holds, first, second) = match likely {
                0 if let Some(fails) = self.opposite_condition(test) => (fails, seldom, next),
                0 => (self.condition(test), next, seldom),
                _ => (self.condition(test), seldom, next),
            };
            self.builder.ins().brif(holds, first, &[], second, &[]);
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

    fn replaces_nan(&self, edge: &Edge) -> bool {
        let mut passed = edge.args.iter().zip(&self.source.blocks[edge.to].params);
        passed.any(|(&arg, &param)| self.seen_floats.contains(param) && self.may_be_any_nan(arg))
    }

    fn args(&mut self, edge: &Edge) -> Vec<BlockArg> {
        let params = &self.source.blocks[edge.to].params;
        let pass = |(&arg, &param)| {
            if self.wide_params.contains_key(&Value::Reg(param)) {
                self.widened(arg)
            } else {
                self.exact_if(self.seen_floats.contains(param), arg)
            }
        };
        edge.args.iter().zip(params).map(pass).map(BlockArg::from).collect()
    }
}
