//! What the Windows executable needs from its linker: a stack and an icon.

use std::env;

/// The drawing thread walks expressions too, and those at the limit overflow Windows' usual stack.
const STACK_BYTES: usize = 16 << 20;
const ICON: &str = "../assets/icon/stator.ico";

fn main() {
    println!("cargo::rerun-if-changed={ICON}");
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        return;
    }
    let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|it| it == "msvc");
    let option = if is_msvc { "/STACK:" } else { "-Wl,--stack," };
    println!("cargo::rustc-link-arg={option}{STACK_BYTES}");

    let mut resource = winresource::WindowsResource::new();
    resource.set_icon(ICON).set("ProductName", "Stator").set("FileDescription", "Stator");
    if let Err(error) = resource.compile() {
        println!("cargo::warning=stator.exe gets no icon: {error}");
    }
}
