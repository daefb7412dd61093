//! The JSON that `stubgen inspect` prints.

use serde_json::{Value, json};

use crate::docstring::{self, Field};
use crate::infer::{Inference, Knowledge, Origin, Output, Reason, Signature, Typed, docstring_of};
use crate::model::{Docstring, Expr, Kind, ModuleName, Parameter, ParameterKind};
use crate::resolve::{Project, Symbol, Target};

/// Turns a place in a source into the `file` and `line` that are shown.
type Locate<'a> = &'a dyn Fn(&camino::Utf8Path, usize) -> (String, Option<usize>);

/// The JSON for a dotted name, or a message that says why it is not found.
pub(crate) fn inspect(project: &Project, name: &str, locate: Locate<'_>) -> Result<Value, String> {
    let knowledge = Knowledge::new(project);
    let infer = Inference::new(&knowledge);
    let parts: Vec<&str> = name.split('.').collect();
    let module = (1..=parts.len())
        .rev()
        .find_map(|count| Some((project.module(&ModuleName::new(&parts[..count].join(".")))?, count)));
    let (module, count) = module.ok_or_else(|| format!("there is no module `{}`", parts[0]))?;
    let mut target = Target::Module(module);
    for (index, part) in parts.iter().enumerate().skip(count) {
        target = match infer.through_aliases(target) {
            Target::Module(module) => infer.module_member(module, part),
            Target::Symbol(class) => {
                infer.member(class, part).found().map_or(Target::Missing, Target::Symbol)
            }
            other => other,
        };
        match target {
            Target::Missing => return Err(format!("`{}` has no member `{part}`", parts[..index].join("."))),
            Target::Opaque => {
                return Err(format!("`{}` comes from code that cannot be read", parts[..=index].join(".")));
            }
            _ => {}
        }
    }
    let (module, symbol) = match target {
        Target::Symbol(symbol) => (symbol.module, Some(symbol)),
        Target::Module(module) => (module, None),
        _ => return Err(format!("`{name}` is not defined")),
    };
    let kind = symbol.map_or("module", |symbol| match symbol.declaration.kind {
        Kind::Class(_) => "class",
        Kind::Function(_) if infer.role(symbol).is_property => "property",
        Kind::Function(_) => "function",
        _ if infer.assigned(symbol) == crate::infer::Assigned::Value => "variable",
        _ => "alias",
    });
    let signatures = symbol.into_iter().flat_map(|it| ways_to_call(&infer, it));
    let signatures: Vec<Value> = signatures.map(|it| signature(&infer, &it)).collect();
    let variable = symbol.filter(|_| kind == "variable");
    let mro = symbol
        .filter(|it| it.class().is_some())
        .map(|it| infer.mro(it).classes().map(full_name).collect::<Vec<_>>());
    let offset = symbol.map_or(0, |it| it.declaration.name_range.start().to_usize());
    let (file, line) = project.unit(module).map(|unit| locate(&unit.path, offset)).unzip();
    Ok(json!({
        "name": name,
        "kind": kind,
        "defined_as": symbol.map_or_else(|| module.name.to_string(), full_name),
        "module": module.name.as_str(),
        "file": file,
        "line": line.flatten(),
        "mro": mro,
        "signatures": signatures,
        "type": typed(variable.and_then(|it| infer.variable_type(it))),
        "reason": reason(variable.and_then(|it| infer.variable_reason(it))),
        "docstring": symbol.map_or(module.docstring.as_ref(), docstring_of).map(parsed_docstring),
    }))
}

fn full_name(symbol: Symbol<'_>) -> String {
    format!("{}.{}", symbol.module.name, symbol.path())
}

fn typed(typed: Option<Typed>) -> Value {
    typed.map_or(Value::Null, |it| json!({ "text": it.ty.to_string(), "origin": it.origin }))
}

fn reason(reason: Option<Reason>) -> Value {
    reason.map_or(Value::Null, |it| json!({ "code": it, "text": it.text() }))
}

/// One signature for each overload. A class is shown by its `__init__`, unless its constructor is made otherwise.
fn ways_to_call<'p>(infer: &Inference<'p>, symbol: Symbol<'p>) -> Vec<Signature<'p>> {
    let mut function = Some(symbol);
    if symbol.class().is_some() {
        match infer.signature(symbol) {
            Some(made) if made.function.name() != "__init__" => return vec![made],
            _ => function = infer.member(symbol, "__init__").found(),
        }
    }
    function.into_iter().flat_map(|it| infer.signatures(it)).filter_map(|it| infer.signature(it)).collect()
}

fn signature<'p>(infer: &Inference<'p>, signature: &Signature<'p>) -> Value {
    let function = signature.function.function();
    let written =
        |annotation: &Option<Expr>| annotation.clone().map(|ty| Typed { ty, origin: Origin::Annotation });
    let parameters: Vec<_> = signature
        .inputs
        .iter()
        .map(|input| {
            let annotation = || written(&function?.parameters.get(input.declared?)?.annotation);
            let parameter = Parameter {
                default: input.default.clone(),
                ..Parameter::new(input.name.clone(), input.kind)
            };
            (
                parameter,
                infer.input_type(signature, input).or_else(annotation),
                infer.input_reason(signature, input),
            )
        })
        .collect();
    let annotation = || written(&function.filter(|_| matches!(signature.output, Output::Declared))?.returns);
    let returns = infer.output_type(signature).or_else(annotation);
    let annotated: Vec<_> = parameters
        .iter()
        .map(|(it, typed, _)| Parameter { annotation: typed.as_ref().map(|it| it.ty.clone()), ..it.clone() })
        .collect();
    let arrow = returns.as_ref().map(|it| format!(" -> {}", it.ty)).unwrap_or_default();
    let describe = |(parameter, ty, why): (Parameter, Option<Typed>, Option<Reason>)| {
        let kind = match parameter.kind {
            ParameterKind::PositionalOnly => "positional-only",
            ParameterKind::Ordinary => "positional-or-keyword",
            ParameterKind::Args => "var-positional",
            ParameterKind::KeywordOnly => "keyword-only",
            ParameterKind::Kwargs => "var-keyword",
        };
        json!({
            "name": parameter.name.as_str(),
            "kind": kind,
            "default": parameter.default.map(|it| it.to_string()),
            "type": typed(ty),
            "reason": reason(why),
        })
    };
    json!({
        "text": format!("({}){arrow}", Parameter::list(&annotated)),
        "parameters": parameters.into_iter().map(describe).collect::<Vec<_>>(),
        "returns": typed(returns),
        "returns_reason": reason(infer.output_reason(signature)),
        "changed_by": signature.changed_by.iter().map(|it| it.callee().to_string()).collect::<Vec<_>>(),
    })
}

fn parsed_docstring(docstring: &Docstring) -> Value {
    let parsed = docstring::parse(&docstring.text);
    let describe = |it: &Field| json!({ "name": Some(&it.name).filter(|it| !it.is_empty()), "type": it.type_text, "description": it.description, "required": it.required });
    let all = |fields: &[Field]| fields.iter().map(describe).collect::<Vec<_>>();
    json!({
        "description": parsed.description,
        "arguments": all(&parsed.parameters),
        "attributes": all(&parsed.attributes),
        "returns": all(&parsed.returns),
        "yields": all(&parsed.yields),
        "raises": all(&parsed.raises),
    })
}
