//! Removes from a module the branches that a pipeline's variant rules out, before a driver sees it.
//!
//! The override constants alone would do that too, but only after the driver had inlined all the
//! code, which takes most of its time. So a plain material would wait while the physical code was
//! compiled.

use foldhash::HashMap;
use std::borrow::Cow;

use wgpu::naga::compact::{KeepUnused, compact};
use wgpu::naga::{
    Arena, Block, Expression, Function, Handle, Literal, Module, Statement, UnaryOperator,
};

use super::variants::Variant;
use samepix_stages::features::Word;

/// The shaders' functions that test each word. Their last argument is the features.
const TESTS: [(&str, Word); 4] = [
    ("has", Word::Draw),
    ("uses", Word::Material),
    ("map_has", Word::Map),
    ("step_has", Word::Step),
];

impl Variant {
    /// Hands a [`pruned`] module to the device, and returns it with the values of the override
    /// constants that remain in it.
    pub fn compile(
        self,
        device: &wgpu::Device,
        module: Module,
    ) -> (wgpu::ShaderModule, Vec<(&'static str, f64)>) {
        let constants = self.constants_of(&module);
        let source = wgpu::ShaderSource::Naga(Cow::Owned(module));
        (
            device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            constants,
        )
    }
}

/// `module` with only these entry points, and only what `variant` can reach from them.
pub fn pruned(module: &Module, entries: &[&str], variant: Variant) -> Module {
    let mut module = module.clone();
    module.entry_points.retain(|it| entries.contains(&&*it.name));
    let tests = module.functions.iter().filter_map(|(handle, function)| {
        Some((handle, TESTS.iter().find(|it| function.name.as_deref() == Some(it.0))?.1))
    });
    let tests: HashMap<Handle<Function>, Word> = tests.collect();
    let helpers = module.functions.iter_mut().map(|(_, it)| it);
    for function in helpers.chain(module.entry_points.iter_mut().map(|it| &mut it.function)) {
        let value_of = |expression: &Expression| match *expression {
            Expression::Constant(it) => {
                bits_of(&module.global_expressions[module.constants[it].init])
            }
            ref other => bits_of(other),
        };
        let decide = |test: Handle<Function>, features: &Expression| {
            variant.decides(*tests.get(&test)?, value_of(features)?)
        };
        let mut pruner =
            Pruner { expressions: &function.expressions, decide, known: HashMap::default() };
        pruner.prune(&mut function.body);
        // A name would keep an expression whose statement has gone.
        function.named_expressions.clear();
    }
    compact(&mut module, KeepUnused::No);
    module
}

fn bits_of(expression: &Expression) -> Option<u32> {
    if let Expression::Literal(Literal::U32(bits)) = expression { Some(*bits) } else { None }
}

struct Pruner<'a, F> {
    expressions: &'a Arena<Expression>,
    decide: F,
    /// The results of the feature tests that the variant makes constant.
    known: HashMap<Handle<Expression>, bool>,
}

impl<F: Fn(Handle<Function>, &Expression) -> Option<bool>> Pruner<'_, F> {
    fn truth(&self, condition: Handle<Expression>) -> Option<bool> {
        match self.expressions[condition] {
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => {
                self.truth(expr).map(|it| !it)
            }
            _ => self.known.get(&condition).copied(),
        }
    }

    fn prune(&mut self, block: &mut Block) {
        for (mut statement, span) in std::mem::take(block).span_into_iter() {
            match &mut statement {
                Statement::Call { function, arguments, result: Some(result) } => {
                    let features = arguments.last().map(|it| &self.expressions[*it]);
                    let truth = features.and_then(|it| (self.decide)(*function, it));
                    self.known.extend(truth.map(|it| (*result, it)));
                }
                Statement::If { condition, accept, reject }
                    if let Some(truth) = self.truth(*condition) =>
                {
                    let taken = if truth { accept } else { reject };
                    self.prune(taken);
                    block.append(taken);
                    if block.last().is_some_and(Statement::is_terminator) {
                        return;
                    }
                    continue;
                }
                Statement::If { accept: first, reject: second, .. }
                | Statement::Loop { body: first, continuing: second, .. } => {
                    self.prune(first);
                    self.prune(second);
                }
                Statement::Block(inner) => self.prune(inner),
                _ => {}
            }
            block.push(statement, span);
        }
    }
}
