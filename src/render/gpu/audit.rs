//! Walks naga's form of the exact shaders, and finds anything that a GPU may round its own way.
//!
//! No software driver fuses a multiply into an add, so a missing fence passes every picture test
//! on them and fails on real GPUs. Only this audit can catch it.

use naga::valid::{Capabilities, FunctionInfo, ValidationFlags, Validator};
use naga::{
    BinaryOperator, Expression, Function, Handle, MathFunction, Module, ScalarKind, Statement,
    TypeInner,
};

use super::step::Atomics;
use super::{Arithmetic, source};

/// Exact on floats, or for integers only.
const ALLOWED_BUILT_INS: [MathFunction; 6] = [
    MathFunction::Abs,
    MathFunction::Min,
    MathFunction::Max,
    MathFunction::Floor,
    MathFunction::Sign,
    MathFunction::FirstLeadingBit,
];

pub(super) fn parse(source: &str) -> Module {
    naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

struct Audit<'a> {
    module: &'a Module,
    function: &'a Function,
    info: &'a FunctionInfo,
}

impl Audit<'_> {
    fn is_float(&self, handle: Handle<Expression>) -> bool {
        let kind: &TypeInner = self.info[handle].ty.inner_with(&self.module.types);
        kind.scalar_kind() == Some(ScalarKind::Float)
    }

    fn is_named(&self, names: &[&str]) -> bool {
        names.contains(&self.function.name.as_deref().unwrap_or_default())
    }

    fn fault(&self, handle: Handle<Expression>) -> Option<String> {
        use BinaryOperator::{Add, Multiply, Subtract};
        match self.function.expressions[handle] {
            Expression::Binary { op, .. } if self.is_float(handle) => {
                if !self.is_named(&["add", "sub", "mul"])
                    || ![Add, Subtract, Multiply].contains(&op)
                {
                    return Some(format!("a float {op:?} outside the strict module"));
                }
                (!self.is_fenced(handle)).then(|| format!("an unfenced {op:?}"))
            }
            // Backends differ on a zero divisor and on the sign of a remainder.
            Expression::Binary {
                op: op @ (BinaryOperator::Divide | BinaryOperator::Modulo),
                ..
            } => Some(format!("an integer {op:?}")),
            Expression::Math { fun, .. } if !ALLOWED_BUILT_INS.contains(&fun) => {
                Some(format!("the built-in {fun:?}"))
            }
            Expression::As { expr, convert: Some(_), .. }
                if self.is_float(expr) || self.is_float(handle) =>
            {
                (!self.is_named(&["to_integer", "from_integer"]))
                    .then(|| "a float conversion outside the strict module".into())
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

    /// Whether the function only returns `bitcast<f32>(bitcast<u32>(result) ^ frame.zero)`.
    fn is_fenced(&self, result: Handle<Expression>) -> bool {
        let expressions = &self.function.expressions;
        let bits_of = |handle: Handle<Expression>| match expressions[handle] {
            Expression::As { expr, convert: None, .. } => Some(expr),
            _ => None,
        };
        let mut statements =
            self.function.body.iter().filter(|it| !matches!(it, Statement::Emit(_)));
        let Some(&Statement::Return { value: Some(returned) }) = statements.next() else {
            return false;
        };
        let Some(Expression::Binary { op: BinaryOperator::ExclusiveOr, left, right }) =
            bits_of(returned).map(|it| &expressions[it])
        else {
            return false;
        };
        bits_of(*left) == Some(result) && self.is_frame_zero(*right)
    }

    fn is_frame_zero(&self, handle: Handle<Expression>) -> bool {
        let expressions = &self.function.expressions;
        let Expression::Load { pointer } = expressions[handle] else { return false };
        let Expression::AccessIndex { base, index } = expressions[pointer] else { return false };
        let Expression::GlobalVariable(variable) = expressions[base] else { return false };
        let variable = &self.module.global_variables[variable];
        let TypeInner::Struct { members, .. } = &self.module.types[variable.ty].inner else {
            return false;
        };
        variable.name.as_deref() == Some("frame")
            && members[index as usize].name.as_deref() == Some("zero")
    }
}

/// Every fault of a program, as `function: fault`.
fn faults(source: &str) -> Vec<String> {
    let module = parse(source);
    let infos =
        Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).unwrap();
    let helpers = module.functions.iter().map(|(handle, function)| (function, &infos[handle]));
    let entries = module
        .entry_points
        .iter()
        .enumerate()
        .map(|(index, entry)| (&entry.function, infos.get_entry_point(index)));
    let mut faults: Vec<String> = Vec::new();
    for (function, info) in helpers.chain(entries) {
        let (audit, name) = (
            Audit { module: &module, function, info },
            function.name.as_deref().unwrap_or_default(),
        );
        faults.extend(
            function
                .expressions
                .iter()
                .filter_map(|(handle, _)| audit.fault(handle))
                .map(|it| format!("{name}: {it}")),
        );
    }
    // Until `begin` has run, `frame.zero` is a zero that the compiler knows.
    for entry in &module.entry_points {
        let first = entry.function.body.iter().find(|it| !matches!(it, Statement::Emit(_)));
        if !matches!(first, Some(Statement::Call { function, .. }) if module.functions[*function].name.as_deref() == Some("begin"))
        {
            faults.push(format!("{}: it does not start with begin()", entry.name));
        }
    }
    // Arithmetic on override constants is left to whoever makes the pipeline.
    let is_float =
        |ty: Handle<naga::Type>| module.types[ty].inner.scalar_kind() == Some(ScalarKind::Float);
    faults.extend(
        module
            .overrides
            .iter()
            .filter(|(_, it)| is_float(it.ty))
            .map(|_| "a float override".to_owned()),
    );
    faults
}

fn faults_after_replacing(old: &str, new: &str) -> Vec<String> {
    let source = source::exact(Arithmetic::Fenced.source(), source::SHADE);
    assert!(source.contains(old), "the shaders no longer say {old}");
    faults(&source.replacen(old, new, 1))
}

#[test]
fn the_exact_shaders_round_only_behind_fences() {
    for arithmetic in [Arithmetic::Fenced, Arithmetic::Soft] {
        for pass in [Atomics::Narrow.source(), Atomics::Wide.source(), source::SHADE] {
            assert_eq!(faults(&source::exact(arithmetic.source(), pass)), [""; 0]);
        }
    }
}

#[test]
fn soft_arithmetic_never_asks_the_adapter_to_round() {
    // With no name for the audit to excuse, any float operation at all is a fault.
    let source = source::exact(Arithmetic::Soft.source(), source::SHADE);
    let renamed = ["add(", "sub(", "mul("]
        .iter()
        .fold(source, |source, name| source.replace(name, &format!("soft_{name}")));
    assert_eq!(faults(&renamed), [""; 0]);
}

#[test]
fn the_audit_finds_a_planted_multiply() {
    let found = faults_after_replacing(
        "mul(dot3(normal, to_viewer), 2.0)",
        "dot3(normal, to_viewer) * 2.0",
    );
    assert_eq!(found, ["illuminate: a float Multiply outside the strict module"]);
    let found = faults_after_replacing("mul3(tint.rgb, texel.rgb)", "tint.rgb * texel.rgb");
    assert_eq!(found, ["tint_at: a float Multiply outside the strict module"]);
}

#[test]
fn the_audit_finds_a_missing_or_weakened_fence() {
    let fenced = "bitcast<f32>(bitcast<u32>(a * b) ^ frame.zero)";
    for weak in [
        "a * b",
        "bitcast<f32>(bitcast<u32>(a * b) ^ 0u)",
        "bitcast<f32>(bitcast<u32>(a * b) ^ frame.flags)",
    ] {
        assert_eq!(faults_after_replacing(fenced, weak), ["mul: an unfenced Multiply"]);
    }
    assert_eq!(
        faults_after_replacing("    begin();", ""),
        ["launch: it does not start with begin()"]
    );
    let fused = faults_after_replacing("bitcast<u32>(a * b)", "bitcast<u32>(a * b + a)");
    assert_eq!(fused, ["mul: an unfenced Multiply"]);
}

#[test]
fn the_audit_finds_built_ins_and_conversions() {
    assert_eq!(
        faults_after_replacing("dot3(normal, to_viewer)", "dot(normal, to_viewer)"),
        ["illuminate: the built-in Dot"]
    );
    let found = faults_after_replacing("from_integer(exponent)", "f32(exponent)");
    assert_eq!(found, ["logarithm: a float conversion outside the strict module"]);
}
