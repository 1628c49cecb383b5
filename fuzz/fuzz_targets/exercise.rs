//! What must hold of any text. The fuzz targets and the seeded test of damaged models share it.

use unweave_model::source::{Request, Severity, Translation};
use unweave_model::{QueryId, limits, visit};

/// Translates a text and, if it is accepted, compiles it. The first line also serves as a watch.
pub fn exercise(source: &str, translate: fn(&Request) -> Translation) -> bool {
    let expressions = [source.lines().next().unwrap_or_default().to_owned()];
    let Translation { model, diagnostics, outline, .. } =
        translate(&Request { source, expressions: &expressions, ..Request::default() });
    let spans = diagnostics.iter().filter_map(|diagnostic| diagnostic.span).chain(outline.folds);
    for span in spans.chain(outline.symbols.iter().map(|symbol| symbol.span)) {
        assert!(source.get(span.start as usize..span.end as usize).is_some(), "{span:?} is not in the text");
    }
    assert!(outline.uses.iter().all(|&(_, symbol)| (symbol as usize) < outline.symbols.len()));
    assert_eq!(model.is_none(), diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error));
    let Some(mut model) = model else { return false };
    assert!(model.rules.iter().chain(&model.starts).all(|rule| visit::depth(&rule.body) <= limits::NESTING));
    model.observed = (0..model.queries.len()).map(QueryId::new).collect();
    for module in unweave_compile::modules(&model) {
        wasmparser::validate(&module).expect("generated code is valid");
    }
    true
}
