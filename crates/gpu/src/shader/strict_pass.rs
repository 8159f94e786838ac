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
const PREFIX: &str = "strict_";

/// The copies of a file in shaders/arithmetic/, for scalars and for each length of vector.
pub(crate) fn for_each_width(text: &str) -> [String; 4] {
    [1, 2, 3, 4].map(|width| {
        let of =
            |scalar: &str| if width == 1 { scalar.into() } else { format!("vec{width}<{scalar}>") };
        let named = text.replace("_N(", &format!("_{width}("));
        named.replace("Floats", &of("f32")).replace("Words", &of("u32"))
    })
}

/// The operators must come first in the source, since naga wants a function before its callers.
pub(crate) fn apply(module: &mut Module) -> Result<(), Box<WithSpan<ValidationError>>> {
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
        let (mut operator, mut arguments) = match self.function.expressions[handle] {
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
        let width = lengths.iter().max()?;
        // naga splats a scalar that is added to or subtracted from a vector, but not a factor.
        if let Some(scalar) = lengths.iter().position(|it| it < width) {
            operator = "scale";
            arguments.swap(scalar, 1);
        }
        let function = *self.operators.get(&format!("{PREFIX}{operator}_{width}"))?;
        self.function.expressions[handle] = Expression::CallResult(function);
        Some(Statement::Call { function, arguments, result: Some(handle) })
    }
}
