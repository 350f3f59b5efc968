//! The manual page that `mcjit man` writes.

use crate::Folder;

#[test]
fn every_command_has_a_subsection_with_its_flags() {
    let folder = Folder::with("unused", "");
    let (help, page) = (folder.run("--help").stdout, folder.run("man").stdout.replace("\\-", "-"));
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).filter(|&c| c != "help").collect();
    let subsections: Vec<_> = page.split("\n.SS ").skip(1).map(|text| text.split_once('\n').unwrap()).collect();
    assert!(commands.contains(&"build"), "{help}");
    assert_eq!(subsections.iter().map(|&(name, _)| name).collect::<Vec<_>>(), commands);

    for (command, text) in subsections {
        assert!(!text.contains("\n.SH"), "a section starts within {command}");
        let help = folder.run(&format!("help {command}")).stdout;
        for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(text.contains(flag), "{command} lacks {flag}");
        }
    }
}
