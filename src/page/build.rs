//! Has the linker keep the relocations, by which `scripts/bindgen` finds the code that can be downloaded later.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_set_to = |name: &str, value: &str| std::env::var(name).is_ok_and(|set| set == value);
    if is_set_to("CARGO_CFG_TARGET_ARCH", "wasm32") && is_set_to("PROFILE", "release") {
        println!("cargo::rustc-link-arg=--emit-relocs");
    }
}
