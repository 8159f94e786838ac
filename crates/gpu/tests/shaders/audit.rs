//! Walks the exact shaders as the strict pass leaves them, and finds anything that a GPU may round
//! its own way.
//!
//! No software driver fuses a multiply into an add, so a missing fence passes every picture test
//! on them and fails on real GPUs.

use std::collections::BTreeSet;

use naga::valid::{Capabilities, FunctionInfo, ValidationFlags, Validator};
use naga::{
    BinaryOperator, Expression, Function, Handle, MathFunction, Module, ScalarKind, Span,
    Statement, TypeInner,
};
use samepix_gpu::exact::Program;
use samepix_gpu::shader::source::{Arithmetic, Source};

/// Exact on floats, or for integers only.
const ALLOWED_BUILT_INS: [MathFunction; 6] = [
    MathFunction::CountOneBits,
    MathFunction::Abs,
    MathFunction::Min,
    MathFunction::Max,
    MathFunction::Sign,
    MathFunction::FirstLeadingBit,
];

/// naga evaluates these on constant arguments before the audit could see them, with the platform's
/// own code.
const TRANSCENDENTAL: &str =
    "pow exp exp2 log log2 sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh";

struct Audit<'a> {
    module: &'a Module,
    function: &'a Function,
    info: &'a FunctionInfo,
    arithmetic: Arithmetic,
}

impl Audit<'_> {
    fn is_float(&self, handle: Handle<Expression>) -> bool {
        let kind: &TypeInner = self.info[handle].ty.inner_with(&self.module.types);
        kind.scalar_kind() == Some(ScalarKind::Float)
    }

    fn fault(&self, handle: Handle<Expression>) -> Option<String> {
        use BinaryOperator::{Add, Divide, Modulo, Multiply, Subtract};
        let is_soft = self.arithmetic == Arithmetic::Soft;
        match self.function.expressions[handle] {
            // On integers, backends differ on a zero divisor and on the sign of a remainder.
            Expression::Binary { op: Divide | Modulo, .. } => Some("a division".into()),
            Expression::Binary { op: op @ (Add | Subtract | Multiply), .. }
                if self.is_float(handle) =>
            {
                (is_soft || !self.is_fenced(handle)).then(|| format!("an unfenced {op:?}"))
            }
            Expression::Math { fun: MathFunction::Floor, .. } => {
                (!is_soft && !self.is_fenced(handle)).then(|| "an unfenced Floor".into())
            }
            Expression::Math { fun, .. } if !ALLOWED_BUILT_INS.contains(&fun) => {
                Some(format!("the built-in {fun:?}"))
            }
            Expression::As { expr, convert: Some(_), .. }
                if self.is_float(expr) || self.is_float(handle) =>
            {
                (!matches!(self.function.name.as_deref(), Some("to_integer" | "from_integer")))
                    .then(|| "a float conversion outside strict.wgsl".into())
            }
            Expression::Derivative { .. } | Expression::ImageSample { .. } => {
                Some("a fixed-function unit".into())
            }
            Expression::ImageLoad { .. } if self.is_float(handle) => {
                Some("a texel converted to float".into())
            }
            _ => None,
        }
    }

    /// Whether the function does nothing but return `fence_N(result)`.
    fn is_fenced(&self, result: Handle<Expression>) -> bool {
        matches!(
            &statements(self.function)[..],
            [Statement::Call { function, arguments, result: fenced }, Statement::Return { value }]
                if arguments == &[result] && value == fenced && self.is_fence(*function)
        )
    }

    /// Whether `function` does nothing but return `bitcast<f32>(bitcast<u32>(x) | frame.zero)`.
    fn is_fence(&self, function: Handle<Function>) -> bool {
        let function = &self.module.functions[function];
        let expressions = &function.expressions;
        let bits_of = |handle: Handle<Expression>| match expressions[handle] {
            Expression::As { expr, convert: None, .. } => Some(&expressions[expr]),
            _ => None,
        };
        let [&Statement::Return { value: Some(returned) }] = statements(function)[..] else {
            return false;
        };
        let Some(&Expression::Binary { op: BinaryOperator::InclusiveOr, left, right }) =
            bits_of(returned)
        else {
            return false;
        };
        let right = match expressions[right] {
            Expression::Splat { value, .. } | Expression::As { expr: value, .. } => value,
            _ => right,
        };
        let Expression::Load { pointer } = expressions[right] else { return false };
        let Expression::AccessIndex { base, index } = expressions[pointer] else { return false };
        let Expression::GlobalVariable(variable) = expressions[base] else { return false };
        let variable = &self.module.global_variables[variable];
        let TypeInner::Struct { members, .. } = &self.module.types[variable.ty].inner else {
            return false;
        };
        bits_of(left) == Some(&Expression::FunctionArgument(0))
            && variable.name.as_deref() == Some("frame")
            && members[index as usize].name.as_deref() == Some("zero")
    }
}

fn statements(function: &Function) -> Vec<&Statement> {
    function.body.iter().filter(|it| !matches!(it, Statement::Emit(_))).collect()
}

/// Every fault of a program, as `FILE:LINE: fault`.
fn faults(source: &Source, arithmetic: Arithmetic) -> Vec<String> {
    let module = source.module().unwrap();
    let infos =
        Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).unwrap();
    let helpers = module.functions.iter().map(|(handle, function)| (function, &infos[handle]));
    let entries = module.entry_points.iter().enumerate();
    let entries = entries.map(|(index, entry)| (&entry.function, infos.get_entry_point(index)));
    let mut faults: Vec<(Span, String)> = Vec::new();
    for (function, info) in helpers.chain(entries) {
        let audit = Audit { module: &module, function, info, arithmetic };
        faults.extend(function.expressions.iter().filter_map(|(handle, _)| {
            Some((function.expressions.get_span(handle), audit.fault(handle)?))
        }));
    }
    // Until `begin` has run, `frame.zero` is a zero that the compiler knows.
    for entry in &module.entry_points {
        let is_begin = |it: Handle<Function>| module.functions[it].name.as_deref() == Some("begin");
        if !matches!(statements(&entry.function)[0], Statement::Call { function, .. } if is_begin(*function))
        {
            let (_, span) = entry.function.body.span_iter().next().unwrap();
            faults.push((*span, format!("{} does not start with begin()", entry.name)));
        }
    }
    // Arithmetic on override constants is left to whoever makes the pipeline.
    for (handle, constant) in module.overrides.iter() {
        if module.types[constant.ty].inner.scalar_kind() == Some(ScalarKind::Float) {
            faults.push((module.overrides.get_span(handle), "a float override".into()));
        }
    }
    let text = source.text();
    for name in TRANSCENDENTAL.split(' ') {
        for (at, _) in text.match_indices(&format!("{name}(")) {
            let span = Span::from(at..at + 1);
            let is_whole_word = !text[..at].ends_with(|it: char| it.is_alphanumeric() || it == '_');
            if is_whole_word && faults.iter().all(|(it, _)| it.to_range().unwrap().start != at) {
                faults.push((span, format!("the built-in {name}, on constants")));
            }
        }
    }
    // The copies of an operator all have its faults.
    let placed = faults.into_iter().map(|(span, fault)| format!("{}: {fault}", source.place(span)));
    placed.collect::<BTreeSet<String>>().into_iter().collect()
}

#[test]
fn the_exact_shaders_round_only_behind_fences_or_in_integers() {
    for arithmetic in [Arithmetic::Fenced, Arithmetic::Soft] {
        for program in Program::ALL {
            assert_eq!(faults(&program.source(arithmetic), arithmetic), [""; 0]);
        }
    }
}

/// Checks that replacing `old` with `new` gives just this fault, at that line.
#[track_caller]
fn assert_finds(old: &str, new: &str, fault: &str) {
    let source = Program::Shade.source(Arithmetic::Fenced);
    let (name, text) = source.files.iter().find(|(_, text)| text.contains(old)).unwrap();
    let line = 1 + text.lines().position(|it| it.contains(old)).unwrap();
    let expected = format!("shaders/{name}.wgsl:{line}: {fault}");
    assert_eq!(faults(&source.replacing(old, new), Arithmetic::Fenced), [expected]);
}

#[test]
fn the_audit_finds_division_built_ins_and_conversions_by_file_and_line() {
    let dot = "dot3(normal, to_viewer)";
    assert_finds(dot, "dot(normal, to_viewer)", "the built-in Dot");
    assert_finds(dot, "normal.x / to_viewer.x", "a division");
    assert_finds(dot, "normal.x % 2.0", "a division");
    assert_finds(dot, "pow(normal.x, 0.3)", "the built-in Pow");
    assert_finds(dot, "normal.x + pow(2.0, 0.3)", "the built-in pow, on constants");
    assert_finds(dot, "(mat2x2f(normal.xy, normal.yz) * normal.xy).x", "an unfenced Multiply");
    assert_finds(
        "from_integer(exponent)",
        "f32(exponent)",
        "a float conversion outside strict.wgsl",
    );
}

#[test]
fn the_audit_finds_a_missing_or_weakened_fence() {
    assert_finds("fence_N(a * b)", "a * b", "an unfenced Multiply");
    assert_finds("fence_N(a * b)", "fence_N(a * b + a)", "an unfenced Multiply");
    assert_finds("fence_N(floor(x))", "floor(x)", "an unfenced Floor");
    for weak in ["^ Words(frame.zero)", "| Words(0u)", "| Words(frame.flags)"] {
        let source =
            Program::Shade.source(Arithmetic::Fenced).replacing("| Words(frame.zero)", weak);
        assert_eq!(faults(&source, Arithmetic::Fenced).len(), 5, "{weak}");
    }
    let source = Program::Shade.source(Arithmetic::Fenced).replacing("    begin();", "");
    assert!(faults(&source, Arithmetic::Fenced)[0].ends_with("does not start with begin()"));
    // Soft arithmetic may not ask the adapter to round at all.
    assert_eq!(faults(&Program::Shade.source(Arithmetic::Fenced), Arithmetic::Soft).len(), 4);
}

#[test]
fn the_pass_reaches_every_kind_of_operand_and_statement() {
    let more = "fn more(x: f32, v: vec4f, n: i32) -> vec2f {
        var sum = x * v + 1.0 - floor(v) * x;
        sum *= 0.5;
        sum.x -= x;
        switch n { case 1 { sum += v; } default { { sum = x - sum; } } }
        loop { if x > 1.0 && x * x < 9.0 { break; } continuing { sum.y += x; break if sum.y + x > 2.0; } }
        return floor(sum.xy) * sum.zw;
    }";
    for arithmetic in [Arithmetic::Fenced, Arithmetic::Soft] {
        let source = Program::Shade.source(arithmetic).and(&[("more", more)]);
        assert_eq!(faults(&source, arithmetic), [""; 0]);
    }
}
