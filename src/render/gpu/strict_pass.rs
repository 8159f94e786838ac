//! Makes ordinary WGSL exact: each float `+`, `-`, `*` and `floor` becomes a call of `strict_add`,
//! `strict_sub`, `strict_mul` or `strict_floor`, which a file in shaders/arithmetic/ defines.
//!
//! It works on naga's form of a module. The operation's expression becomes the call's result in
//! place, so no handle changes. Whatever else rounds is left alone here, and refused by the audit.

use foldhash::HashMap;
use wgpu::naga::valid::{Capabilities, FunctionInfo, ValidationError, ValidationFlags, Validator};
use wgpu::naga::{
    BinaryOperator, Block, Expression, Function, Handle, MathFunction, Module, Range, Scalar,
    Statement, Type, TypeInner, UniqueArena, WithSpan,
};

/// What the name of every operator starts with.
pub(super) const PREFIX: &str = "strict_";

/// The operators on vectors, component by component. Each is named by its operands' lengths.
pub(super) fn vector_operators() -> String {
    let mut text = String::new();
    for n in 2..=4 {
        let operators: [(&str, &[usize]); 6] = [
            ("add", &[n, n]),
            ("sub", &[n, n]),
            ("mul", &[n, n]),
            // naga splats a scalar that is added to or subtracted from a vector, but not a factor.
            ("mul", &[n, 1]),
            ("mul", &[1, n]),
            ("floor", &[n]),
        ];
        for (operator, lengths) in operators {
            let list = |item: &dyn Fn(char, usize) -> String| {
                let items = ('a'..).zip(lengths).map(|(name, &length)| item(name, length));
                items.collect::<Vec<String>>().join(", ")
            };
            let parameters = list(&|name, length| match length {
                1 => format!("{name}: f32"),
                _ => format!("{name}: vec{n}f"),
            });
            let components = (0..n).map(|index| {
                let operands = list(&|name, length| match length {
                    1 => name.to_string(),
                    _ => format!("{name}[{index}]"),
                });
                format!("{PREFIX}{operator}({operands})")
            });
            let (name, components) =
                (name_of(operator, lengths), components.collect::<Vec<String>>().join(", "));
            text += &format!(
                "fn {name}({parameters}) -> vec{n}f {{ return vec{n}f({components}); }}\n"
            );
        }
    }
    text
}

fn name_of(operator: &str, lengths: &[usize]) -> String {
    match lengths {
        [1] | [1, 1] => format!("{PREFIX}{operator}"),
        _ => lengths.iter().fold(format!("{PREFIX}{operator}"), |name, it| format!("{name}_{it}")),
    }
}

/// The operators must come first in the source, since naga wants a function before its callers.
pub(super) fn apply(module: &mut Module) -> Result<(), Box<WithSpan<ValidationError>>> {
    // Only for the expressions' types. The device validates the result.
    let infos = Validator::new(ValidationFlags::empty(), Capabilities::all()).validate(module)?;
    let named = module.functions.iter().filter_map(|(handle, it)| Some((it.name.clone()?, handle)));
    let operators = named.filter(|(name, _)| name.starts_with(PREFIX)).collect();
    let helpers = module.functions.iter_mut().map(|(handle, it)| (it, &infos[handle]));
    let entries = module.entry_points.iter_mut().enumerate();
    let entries = entries.map(|(index, it)| (&mut it.function, infos.get_entry_point(index)));
    for (function, info) in helpers.chain(entries) {
        if !function.name.as_ref().is_some_and(|it| it.starts_with(PREFIX)) {
            let mut body = std::mem::take(&mut function.body);
            Rewriter { function, info, types: &module.types, operators: &operators }
                .rewrite(&mut body);
            function.body = body;
        }
    }
    Ok(())
}

struct Rewriter<'a> {
    function: &'a mut Function,
    info: &'a FunctionInfo,
    types: &'a UniqueArena<Type>,
    operators: &'a HashMap<String, Handle<Function>>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, block: &mut Block) {
        for (mut statement, span) in std::mem::take(block).span_into_iter() {
            match &mut statement {
                Statement::Emit(range) => {
                    for handle in range.clone() {
                        let emit = Statement::Emit(Range::new_from_bounds(handle, handle));
                        block.push(self.call_for(handle).unwrap_or(emit), span);
                    }
                    continue;
                }
                Statement::Block(inner) => self.rewrite(inner),
                Statement::If { accept: first, reject: second, .. }
                | Statement::Loop { body: first, continuing: second, .. } => {
                    self.rewrite(first);
                    self.rewrite(second);
                }
                Statement::Switch { cases, .. } => {
                    cases.iter_mut().for_each(|case| self.rewrite(&mut case.body));
                }
                _ => {}
            }
            block.push(statement, span);
        }
    }

    /// The call that stands for an expression, if that is one of the four operations on floats.
    fn call_for(&mut self, handle: Handle<Expression>) -> Option<Statement> {
        let (operator, arguments) = match self.function.expressions[handle] {
            Expression::Binary { op, left, right } => match op {
                BinaryOperator::Add => ("add", vec![left, right]),
                BinaryOperator::Subtract => ("sub", vec![left, right]),
                BinaryOperator::Multiply => ("mul", vec![left, right]),
                _ => return None,
            },
            Expression::Math { fun: MathFunction::Floor, arg, .. } => ("floor", vec![arg]),
            _ => return None,
        };
        let lengths = arguments.iter().map(|&it| match *self.info[it].ty.inner_with(self.types) {
            TypeInner::Scalar(Scalar::F32) => Some(1),
            TypeInner::Vector { size, scalar: Scalar::F32 } => Some(size as usize),
            _ => None,
        });
        let lengths: Vec<usize> = lengths.collect::<Option<_>>()?;
        let function = *self.operators.get(&name_of(operator, &lengths))?;
        self.function.expressions[handle] = Expression::CallResult(function);
        Some(Statement::Call { function, arguments, result: Some(handle) })
    }
}
