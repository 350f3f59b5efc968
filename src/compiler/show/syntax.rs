//! Shows the syntax tree as an indented outline.

use crate::compiler::ast::*;
use crate::compiler::with_stack;

/// Deeper levels are numbered, since indenting a long chain would take quadratic space.
const DEEPEST_INDENT: usize = 40;

#[derive(Default)]
struct Outline {
    text: String,
    depth: usize,
}

pub fn syntax(items: &[Item<'_>]) -> String {
    let mut outline = Outline::default();
    for item in items {
        match item {
            Item::Declaration(declaration) => outline.declaration(declaration),
            Item::Function(function) => outline.node("Function", |outline| {
                outline.declarator(&function.specifiers, &function.declarator);
                function.old_style.iter().for_each(|declaration| outline.declaration(declaration));
                outline.block(function.body);
            }),
        }
    }
    outline.text
}

impl Outline {
    fn node(&mut self, title: &str, children: impl FnOnce(&mut Self)) {
        self.text += &"  ".repeat(self.depth.min(DEEPEST_INDENT));
        if self.depth > DEEPEST_INDENT {
            self.text += &format!("[{}] ", self.depth);
        }
        self.text += title;
        self.text.push('\n');
        self.depth += 1;
        with_stack(|| children(self));
        self.depth -= 1;
    }

    fn exprs<'a>(&mut self, title: &str, exprs: impl IntoIterator<Item = &'a Expr<'a>>) {
        self.node(title, |outline| exprs.into_iter().for_each(|expr| outline.expr(expr)));
    }

    fn declaration(&mut self, declaration: &Declaration<'_>) {
        match declaration {
            Declaration::StaticAssert(condition) => self.exprs("StaticAssert", [*condition]),
            Declaration::Names(specifiers, []) => self.node("Declare", |outline| outline.specifiers(specifiers)),
            Declaration::Names(specifiers, declarators) => self.node("Declare", |outline| {
                for (declarator, initializer) in *declarators {
                    outline.declarator(specifiers, declarator);
                    initializer.iter().for_each(|value| outline.node("Initial", |outline| outline.initializer(value)));
                }
            }),
        }
    }

    fn declarator(&mut self, specifiers: &Specifiers<'_>, declarator: &Declarator<'_>) {
        self.node(&declarator.name.map_or("Type".to_owned(), |name| format!("Name {}", name.text)), |outline| {
            for layer in declarator.layers {
                match *layer {
                    Layer::Pointer { is_const } => {
                        outline.exprs(if is_const { "const pointer to" } else { "pointer to" }, None)
                    }
                    Layer::Array(len) => outline.exprs("array of", len),
                    Layer::ArrayOfAnyLength => outline.exprs("array of any length of", None),
                    Layer::Function(params) => outline.node("function of", |outline| match params {
                        Params::Names(names) => {
                            names.iter().for_each(|name| outline.exprs(&format!("Name {}", name.text), None))
                        }
                        Params::Typed { params, is_variadic } => {
                            params.iter().for_each(|param| outline.declarator(&param.specifiers, &param.declarator));
                            is_variadic.then(|| outline.exprs("...", None));
                        }
                    }),
                }
            }
            outline.specifiers(specifiers);
        });
    }

    fn specifiers(&mut self, specifiers: &Specifiers<'_>) {
        let tagged = |keyword: &str, tag: Option<Name<'_>>| format!("{keyword} {}", tag.map_or("", |tag| tag.text));
        let base = match specifiers.base {
            Base::Void => "void".to_owned(),
            Base::Integer(int) => int.name().to_owned(),
            Base::ImplicitInt => "implicit int".to_owned(),
            Base::Floating(float) => float.name().to_owned(),
            Base::Typeof(_) => "typeof".to_owned(),
            Base::Inferred => "__auto_type".to_owned(),
            Base::Named(name) => name.text.to_owned(),
            Base::Record { is_union, tag, .. } => tagged(if is_union { "union" } else { "struct" }, tag),
            Base::Enum { tag, .. } => tagged("enum", tag),
        };
        let storage = specifiers.storage.map_or(String::new(), |storage| format!("{storage:?} ").to_lowercase());
        let title = format!("{storage}{}{base}", if specifiers.is_const { "const " } else { "" });
        self.node(title.trim_end(), |outline| match specifiers.base {
            Base::Record { members: Some(members), .. } => {
                for &member in members {
                    let (shared, declarators) = match member {
                        Member::Fields(shared, declarators) => (shared, declarators),
                        Member::StaticAssert(condition) => {
                            outline.exprs("StaticAssert", [condition]);
                            continue;
                        }
                    };
                    outline.node("Members", |outline| {
                        outline.specifiers(&shared);
                        // The type is shown once, above.
                        let above = Specifiers {
                            base: Base::Named(Name { text: "that type", span: specifiers.span }),
                            ..shared
                        };
                        for (declarator, width) in declarators {
                            outline.declarator(&above, declarator);
                            width.iter().for_each(|&width| outline.exprs("Width", [width]));
                        }
                    });
                }
            }
            Base::Typeof(operand) => outline.expr(operand),
            Base::Enum { constants: Some(constants), .. } => {
                constants.iter().for_each(|(name, value)| outline.exprs(name.text, *value))
            }
            _ => {}
        });
    }

    fn initializer(&mut self, initializer: &Initializer<'_>) {
        match *initializer {
            Initializer::Expr(expr) => self.expr(expr),
            Initializer::List(items, _) => self.node("List", |outline| {
                for (designators, item) in items {
                    designators.iter().for_each(|designator| match *designator {
                        Designator::Index(index) => outline.exprs("At", [index]),
                        Designator::Range(first, last) => outline.exprs("Range", [first, last]),
                        Designator::Member(name) => outline.exprs(&format!("At .{}", name.text), None),
                    });
                    outline.initializer(item);
                }
            }),
        }
    }

    fn block(&mut self, items: &[Stmt<'_>]) {
        self.node("Block", |outline| items.iter().for_each(|item| outline.stmt(item)));
    }

    fn compound(&mut self, title: &str, test: &Expr<'_>, bodies: [Option<&Stmt<'_>>; 2]) {
        self.node(title, |outline| {
            outline.expr(test);
            bodies.into_iter().flatten().for_each(|body| outline.stmt(body));
        });
    }

    fn stmt(&mut self, stmt: &Stmt<'_>) {
        match stmt.kind {
            StmtKind::Empty => self.exprs("Empty", None),
            StmtKind::Expr(expr) => self.exprs("Expr", [expr]),
            StmtKind::Declaration(declaration) => self.declaration(declaration),
            StmtKind::Block(items, _) => self.block(items),
            StmtKind::If(test, yes, no) => self.compound("If", test, [Some(yes), no]),
            StmtKind::While(test, body) => self.compound("While", test, [Some(body), None]),
            StmtKind::DoWhile(body, test) => self.compound("DoWhile", test, [Some(body), None]),
            StmtKind::Switch(value, body) => self.compound("Switch", value, [Some(body), None]),
            StmtKind::For { init, test, step, body } => self.node("For", |outline| {
                outline.stmt(init);
                outline.exprs("Test", test);
                outline.exprs("Step", step);
                outline.stmt(body);
            }),
            StmtKind::Case(values) => {
                self.exprs(if values.is_empty() { "Default" } else { "Case" }, values.iter().copied())
            }
            StmtKind::Label(name) => self.exprs(&format!("Label {}", name.text), None),
            StmtKind::Goto(name) => self.exprs(&format!("Goto {}", name.text), None),
            StmtKind::Break => self.exprs("Break", None),
            StmtKind::Continue => self.exprs("Continue", None),
            StmtKind::Return(value) => self.exprs("Return", value),
        }
    }

    fn typed(&mut self, title: &str, ty: &TypeName<'_>, rest: impl FnOnce(&mut Self)) {
        self.node(title, |outline| {
            outline.declarator(&ty.specifiers, &ty.declarator);
            rest(outline);
        });
    }

    fn expr(&mut self, expr: &Expr<'_>) {
        match expr.kind {
            ExprKind::Integer(integer) => self.exprs(&format!("Integer {}", integer.value), None),
            ExprKind::String(bytes) => self.exprs(&format!("String \"{}\"", bytes.escape_ascii()), None),
            ExprKind::Floating(_, value) => self.exprs(&format!("Floating {value:?}"), None),
            ExprKind::WideString(_, units) => self.exprs(&format!("WideString {units:?}"), None),
            ExprKind::WideCharacter(_, unit) => self.exprs(&format!("WideCharacter {unit}"), None),
            ExprKind::Null => self.exprs("Null", None),
            ExprKind::Println => self.exprs("Println", None),
            ExprKind::Name(name) => self.exprs(&format!("Name {name}"), None),
            ExprKind::Unary(op, operand) => self.exprs(&format!("{op:?}"), [operand]),
            ExprKind::Step { op, is_prefix, target } => {
                self.exprs(&format!("{} {1}{1}", if is_prefix { "Prefix" } else { "Postfix" }, op.symbol()), [target])
            }
            ExprKind::Binary(op, left, right) => self.exprs(&format!("Binary {}", op.symbol()), [left, right]),
            ExprKind::Assign(op, target, value) => {
                self.exprs(&format!("Assign {}=", op.map_or("", BinaryOp::symbol)), [target, value])
            }
            ExprKind::Conditional(test, yes, no) => self.exprs("Conditional", [test, yes, no]),
            ExprKind::Call(callee, args) => self.exprs("Call", [callee].into_iter().chain(args.iter().copied())),
            ExprKind::Index(base, index) => self.exprs("Index", [base, index]),
            ExprKind::Member(base, name) => self.exprs(&format!("Member {}", name.text), [base]),
            ExprKind::Cast(ty, operand) => self.typed("Cast", ty, |outline| outline.expr(operand)),
            ExprKind::Type(ty) => self.declarator(&ty.specifiers, &ty.declarator),
            ExprKind::Generic(control, choices) => self.node("Generic", |outline| {
                outline.expr(control);
                for &(ty, choice) in choices {
                    match ty {
                        Some(ty) => outline.typed("Choice", &ty, |outline| outline.expr(choice)),
                        None => outline.exprs("Default", [choice]),
                    }
                }
            }),
            ExprKind::Block(items) => self.block(items),
            ExprKind::Otherwise(first, second) => self.exprs("Otherwise", [first, second]),
            ExprKind::Compound(ty, initializer) => {
                self.typed("Literal", ty, |outline| outline.initializer(initializer))
            }
        }
    }
}
