//! Compiles the C shim against the FLINT and GMP in use, and regenerates the bindings on request.

use std::env;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=wrapper.h");
    println!("cargo::rerun-if-changed=src/ffi/shim.c");

    let mut shim = cc::Build::new();
    shim.file("src/ffi/shim.c").include(".").warnings(false);
    for variable in ["DEP_FLINT_INCLUDE_DIR", "DEP_GMP_INCLUDE_DIR"] {
        shim.includes(env::var_os(variable));
    }
    shim.try_compile("unimod_shim")?;

    #[cfg(feature = "regenerate-bindings")]
    bindgen::builder()
        .header("wrapper.h")
        .merge_extern_blocks(true)
        .generate()?
        .write_to_file("src/ffi/bindings.rs")?;
    Ok(())
}
