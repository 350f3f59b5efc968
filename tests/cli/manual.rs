//! Runs the `console` examples of the manual. `TRYCMD=overwrite` rewrites their output.

#[test]
fn examples_hold() {
    trycmd::TestCases::new().case("README.md").case("docs/*.md");
}
