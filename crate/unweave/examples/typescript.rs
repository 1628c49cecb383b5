//! Writes the TypeScript declarations of everything that crosses into JavaScript to the file that it is given.

use std::collections::BTreeMap;

use ts_rs::{Config, TS, TypeVisitor};

/// The declarations of the types visited and of all that they mention, by name.
#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let config = Config::new().with_large_int("number");
        // Only derived types have a path: the rest are built into TypeScript.
        if T::output_path().is_none() || self.0.contains_key(&T::ident(&config)) {
            return;
        }
        self.0.insert(T::ident(&config), format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&config)));
        T::visit_dependencies(self);
    }
}

fn main() -> std::io::Result<()> {
    let mut declarations = Declarations::default();
    declarations.visit::<unweave::Options>();
    declarations.visit::<unweave::Progress>();
    declarations.visit::<unweave::dependence::Dependence>();
    declarations.visit::<unweave::Report>();
    declarations.visit::<unweave::ReportTemplates>();
    declarations.visit::<unweave::explore::Path>();
    declarations.visit::<unweave::explore::Position>();
    declarations.visit::<unweave::explore::StateGraph>();
    declarations.visit::<unweave::explore::Walk>();
    declarations.visit::<unweave::explore::Watch>();
    declarations.visit::<unweave::language::Outline>();
    declarations.visit::<unweave::simulation::Excerpt>();
    declarations.visit::<unweave::simulation::SimulationReport>();

    let file = std::env::args().nth(1).expect("the file to write");
    let body: Vec<_> = declarations.0.into_values().collect();
    std::fs::write(file, format!("// Generated from Rust by `npm run types`.\n\n{}", body.join("\n")))
}
