//! The JSON that `stubgen inspect` prints.

use serde_json::{Value, json};

use crate::docstring::{self, Field};
use crate::infer::{Inference, Knowledge, Origin, Typed, docstring_of};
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
    let callable = symbol
        .and_then(|it| if it.class().is_some() { infer.member(it, "__init__").found() } else { Some(it) });
    let signatures: Vec<Value> =
        callable.into_iter().flat_map(|it| infer.signatures(it)).map(|it| signature(&infer, it)).collect();
    let variable = symbol.filter(|_| kind == "variable").and_then(|it| infer.variable_type(it));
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
        "type": typed(variable),
        "docstring": symbol.map_or(module.docstring.as_ref(), docstring_of).map(parsed_docstring),
    }))
}

fn full_name(symbol: Symbol<'_>) -> String {
    format!("{}.{}", symbol.module.name, symbol.path())
}

fn typed(typed: Option<Typed>) -> Value {
    typed.map_or(Value::Null, |it| json!({ "text": it.ty.to_string(), "origin": it.origin }))
}

fn signature<'p>(infer: &Inference<'p>, symbol: Symbol<'p>) -> Value {
    let Some(function) = symbol.function() else { return Value::Null };
    let written =
        |annotation: &Option<Expr>| annotation.clone().map(|ty| Typed { ty, origin: Origin::Annotation });
    let expansion = infer.expansion(symbol);
    let mut parameters: Vec<(Parameter, Option<Typed>)> = Vec::new();
    for (position, parameter) in function.parameters.iter().enumerate() {
        let (added, is_replaced) = expansion.in_place_of(parameter.kind);
        parameters.extend(added.iter().map(|it| {
            (
                Parameter { default: it.default.clone(), ..Parameter::new(it.name.clone(), it.kind) },
                it.typed.clone(),
            )
        }));
        if !is_replaced {
            parameters.push((
                parameter.clone(),
                infer.parameter_type(symbol, position).or_else(|| written(&parameter.annotation)),
            ));
        }
    }
    let returns = infer.return_type(symbol).or_else(|| written(&function.returns));
    let annotated: Vec<_> = parameters
        .iter()
        .map(|(it, typed)| Parameter { annotation: typed.as_ref().map(|it| it.ty.clone()), ..it.clone() })
        .collect();
    let arrow = returns.as_ref().map(|it| format!(" -> {}", it.ty)).unwrap_or_default();
    let describe = |(parameter, ty): (Parameter, Option<Typed>)| {
        let kind = match parameter.kind {
            ParameterKind::PositionalOnly => "positional-only",
            ParameterKind::Ordinary => "positional-or-keyword",
            ParameterKind::Args => "var-positional",
            ParameterKind::KeywordOnly => "keyword-only",
            ParameterKind::Kwargs => "var-keyword",
        };
        json!({ "name": parameter.name.as_str(), "kind": kind, "default": parameter.default.map(|it| it.to_string()), "type": typed(ty) })
    };
    json!({
        "text": format!("({}){arrow}", Parameter::list(&annotated)),
        "parameters": parameters.into_iter().map(describe).collect::<Vec<_>>(),
        "returns": typed(returns),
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
