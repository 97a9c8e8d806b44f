//! What the published crates hold. An installed command has nothing else to work from.

use std::process::Command;

use semblance_tests::{files_under, finish, workspace_root};

#[test]
fn each_package_holds_its_source_lock_file_and_licences() {
    for (folder, extras) in [("runtime", &["build.rs"][..]), ("compiler", &[])] {
        let root = workspace_root().join(folder);
        let mut cargo = Command::new(env!("CARGO"));
        let finished = finish(cargo.current_dir(&root).args(["package", "--list", "--allow-dirty", "--offline"]));
        assert_eq!(finished.status, Some(0), "{}", finished.stderr);
        let listed: Vec<_> = finished.stdout.lines().map(|file| root.join(file)).collect();

        let named = ["Cargo.lock", "README.md", "LICENSE-MIT", "LICENSE-APACHE"].iter().chain(extras);
        for file in named.map(|name| root.join(name)).chain(files_under(&root.join("src"), "rs")) {
            assert!(listed.contains(&file), "{} is not packaged", file.display());
        }
    }
}
