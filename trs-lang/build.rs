fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src/parse");
    lalrpop::Configuration::new()
        .use_cargo_dir_conventions()
        .process()
}
