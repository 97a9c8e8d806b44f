fn main() -> Result<(), semblance_compiler::BuildError> {
    semblance_compiler::Build::new().file("src/rules.smbl").compile()
}
