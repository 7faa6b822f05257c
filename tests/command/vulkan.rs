//! `quadrille vulkan`, with a shell for the program.

use super::Folder;

#[test]
fn a_program_gets_the_manifest_and_its_arguments_and_gives_its_status() {
    let script =
        r#"cat "$VK_DRIVER_FILES" && cmp "$VK_DRIVER_FILES" "$VK_ICD_FILENAMES" && exit $1"#;
    let folder = Folder::with(&[("driver.so", ""), ("program.sh", script)]);
    let (status, printed) = folder.run("vulkan --driver driver.so -- sh program.sh 7");
    let manifest: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let driver = folder.path("driver.so").canonicalize().unwrap();
    assert_eq!(manifest["ICD"]["library_path"].as_str(), driver.to_str());
    assert_eq!(status, Some(7));
}

#[test]
fn what_is_missing_is_named() {
    let folder = Folder::with(&[("driver.so", "")]);
    for arguments in ["--driver absent -- sh", "--driver driver.so -- ./absent"] {
        let (status, message) = folder.run(&format!("vulkan {arguments}"));
        assert!(status == Some(1) && message.contains("absent"), "{message}");
    }
    assert_eq!(folder.run("vulkan").0, Some(2));
}
