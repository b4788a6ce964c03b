fn main() {
    // Programs linked against the emulator then ask for the same file as those linked against NVIDIA's driver.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libcuda.so.1");
    println!("cargo::rerun-if-changed=build.rs");
}
