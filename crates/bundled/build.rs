use std::path::PathBuf;
use std::process::Command;

fn main() {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for file in ["package.json", "package-lock.json", "land.js", "coast.js"] {
        println!("cargo::rerun-if-changed={file}");
        std::fs::copy(file, out.join(file)).expect("the crate's own files can be copied");
    }
    for (program, arguments) in [
        (
            "npm",
            &["ci", "--ignore-scripts", "--no-audit", "--no-fund"][..],
        ),
        ("node", &["land.js"]),
        ("node", &["coast.js"]),
    ] {
        let ran = Command::new(program)
            .args(arguments)
            .current_dir(&out)
            .status();
        assert!(
            ran.is_ok_and(|status| status.success()),
            "{program} failed. The build needs Node.js and npm (apt install npm), to fetch \
             Leaflet and the coastline."
        );
    }
}
