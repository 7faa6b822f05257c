//! Faults that only Rust can construct. Those that can be written down are text-file cases.

use smallvec::smallvec;

use crate::*;

/// `let a = 1.0; if true { let b = -a; }`, whose values are `a`, the condition and `b`.
fn sound() -> Module {
    let mut builder = Builder::new(Stage::Pixel, "main");
    builder.add_variable("v", Type::BOOL, None);
    let a = builder.f32(1.0);
    let condition = builder.bool(true);
    builder.begin_block();
    builder.apply(Op::Neg, &[a]);
    let accept = builder.end_block();
    builder.push(Action::If { condition, accept, reject: Block::new() });
    builder.finish().unwrap()
}

#[track_caller]
fn assert_refused(module: &Module, expected: &str) {
    let error = validate(module).expect_err(expected);
    assert!(error.message().contains(expected), "expected `{expected}`, found `{error}`");
}

fn with_action(action: Action) -> Module {
    let mut module = sound();
    module.functions[0].values.push(ValueInfo { ty: Type::F32, name: None });
    module.functions[0].body.push(Statement { action, location: Location::default() });
    module
}

#[test]
fn malformed_expressions_are_refused() {
    use Expression::*;
    let lookup = Lookup {
        texture: TextureId(0),
        sampler: SamplerId(0),
        coordinate: Value(0),
        reference: None,
    };
    for (expression, expected) in [
        (Apply(Op::Neg, smallvec![Value(9)]), "value 9 does not exist"),
        (Apply(Op::Neg, smallvec![Value(3)]), "before it is defined"),
        (Apply(Op::Neg, smallvec![Value(2)]), "outside its block"),
        (Apply(Op::Select, smallvec![Value(1)]), "`select` does not take (bool)"),
        (Apply(Op::Add, smallvec![]), "`add` does not take ()"),
        (Literal(Scalar::F32.vector(200), [0; 4]), "not 200"),
        (Literal(Type::F32, [0, 1, 0, 0]), "bits past its width"),
        (Literal(Type::BOOL, [1, 0, 0, 0]), "all ones or zero"),
        (Literal(Type::U32, [0; 4]), "must be u32, not f32"),
        (Compose(smallvec![]), "not 0"),
        (Compose(smallvec![Value(0); 257]), "not 257"),
        (Swizzle(Value(0), smallvec![0; 257]), "not 257"),
        (Swizzle(Value(0), smallvec![255]), "no component"),
        (Bitcast(Scalar::Bool, Value(0)), "cannot be bitcast"),
        (Variable(VariableId(1), None), "variable 1 does not exist"),
        (Evaluate(InputId(0), Point::Centroid), "input 0 does not exist"),
        (BufferSize(BufferId(0)), "buffer 0 does not exist"),
        (LevelOfDetail(lookup), "texture 0 does not exist"),
        (SampleCount(Some(TextureId(7))), "texture 7 does not exist"),
    ] {
        assert_refused(&with_action(Action::Let(Value(3), expression)), expected);
    }
}

#[test]
fn malformed_statements_are_refused() {
    let call = |id| Action::Call { function: FunctionId(id), arguments: vec![], results: vec![] };
    let variable = Place::Variable(VariableId(0), None);
    for (action, expected) in [
        (Action::Let(Value(0), Expression::Literal(Type::F32, [0; 4])), "defined twice"),
        (Action::Let(Value(4), Expression::Literal(Type::F32, [0; 4])), "value 4 does not exist"),
        (Action::Store(variable, smallvec![], Value(1)), "writes no component"),
        (Action::Store(Place::Output(OutputId(0)), smallvec![0], Value(0)), "output 0 does not"),
        (Action::Reset(VariableId(1)), "variable 1 does not exist"),
        (call(0), "does not come before its caller"),
        (call(1), "function 1 does not exist"),
    ] {
        assert_refused(&with_action(action), expected);
    }
}

#[test]
fn malformed_declarations_are_refused() {
    assert_refused(&Module::default(), "no entry point");
    let mut module = sound();
    module.variables[0].initial = vec![1];
    assert_refused(&module, "`v`: a bool is all ones or zero");
    let binding = Binding::Register { register: 0, component: 255 };
    module.inputs.push(Port::new("p", Type::F32, binding));
    assert_refused(&module, "runs past the end of register 0");
}

#[test]
fn any_depth_is_refused_without_overflowing_the_stack() {
    let nested = |depth| {
        let mut builder = Builder::new(Stage::Pixel, "main");
        (0..depth).for_each(|_| builder.begin_block());
        for _ in 0..depth {
            let body = builder.end_block();
            builder.push(Action::Loop { body, continuing: Block::new() });
        }
        builder.finish().map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(nested(64), Ok(()));
    for depth in [65, 100_000] {
        assert_eq!(nested(depth), Err("control flow nests deeper than the limit of 64".into()));
    }
}
