fn main() -> Result<(), semblance_compiler::BuildError> {
    semblance_compiler::Build::new().dir("scripts").compile()
}
